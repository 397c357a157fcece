import { SnakepitError } from '../../../shared/errors.js';
import { ignore } from '../promises.js';
import { Channel, type ChannelOptions, type ChannelOwner, isReliable, modeOf } from './channel.js';
import { FallbackQueue } from './fallback-queue.js';
import { type Frame, fromBase64, fromFrame } from './frame.js';
import { hasWebRtc, type Mesh } from './mesh.js';

/**
 * A room's open channels: it hands each what arrives, and keeps this member in the mesh while there is one.
 * @internal
 */
export class Channels implements ChannelOwner {
  readonly fallback: FallbackQueue;
  /** Spectators who said that they listen through the server. No list of members shows them. */
  readonly outsiders = new Set<string>();
  readonly #open = new Map<string, Channel>();
  readonly #isSpectator: boolean;
  #isOver = false;

  constructor(
    readonly mesh: Mesh,
    isSpectator: boolean,
  ) {
    const { events } = mesh.signaling;
    this.#isSpectator = isSpectator;
    this.fallback = new FallbackQueue(mesh.signaling);
    // A malformed message from another member is dropped without a line in the console.
    const quietly = (task: () => void): void => {
      try {
        task();
      } catch {}
    };
    events.on('channel', ({ from, name, data }) => {
      if (data) quietly(() => this.#open.get(name)?.receive(fromFrame(fromBase64(data)), from, 'server'));
      else this.outsiders.add(from);
    });
    mesh.on('datachannel', (dataChannel, from) => {
      dataChannel.binaryType = 'arraybuffer';
      dataChannel.onmessage = ({ data }: MessageEvent<ArrayBuffer>) =>
        quietly(() => {
          const channel = this.#open.get(dataChannel.label);
          // Text has no byteLength, and so is dropped too.
          if (!(data.byteLength <= mesh.signaling.limits.messageBytes)) return;
          const received = fromFrame(new Uint8Array(data) as Frame);
          channel?.receive(received, from, 'direct');
          if (isReliable(dataChannel)) dataChannel.send(String(received.number));
        });
    });
    events.on('peers', () => this.#sayListening());
    events.on('closed', () => {
      this.#isOver = true;
      for (const channel of this.#open.values()) channel.close();
    });
  }

  open(name: string, options: ChannelOptions): Channel {
    const mode = modeOf(options);
    if (this.#isOver) throw new SnakepitError('not-in-room', 'You are no longer in this room.');
    if (typeof name !== 'string' || !name || name.length > 64) {
      throw new SnakepitError('bad-request', "A channel's name has 1 to 64 characters.");
    }
    let channel = this.#open.get(name);
    if (!channel) {
      channel = new Channel(name, mode, this);
      if (this.#open.set(name, channel).size === 1) this.#useMesh(true);
    } else if (JSON.stringify(modeOf(channel)) !== JSON.stringify(mode)) {
      throw new SnakepitError('bad-request', 'That channel is open already, with other options.');
    }
    return channel;
  }

  closed(name: string): void {
    this.#open.delete(name);
    if (this.#open.size === 0) this.#useMesh(false);
  }

  #useMesh(isUsed: boolean): void {
    // Outside the mesh, messages go through the server.
    const entered = hasWebRtc() ? this.mesh.use('data', isUsed).catch(ignore) : Promise.resolve();
    entered.then(() => this.#sayListening());
  }

  #sayListening(): void {
    const [name] = this.#open.keys();
    if (!name || !this.#isSpectator || this.mesh.ownEntry) return;
    this.mesh.signaling.request('channel', name, '', []).catch(ignore);
  }
}
