import type { Channel, ChannelOptions } from './channel.js';
import { Channels } from './channels.js';
import { Mesh } from './mesh.js';
import type { Signaling } from './signaling.js';
import { Voice } from './voice.js';

export type { Channel, ChannelEvents, ChannelOptions, ChannelRoute } from './channel.js';
export type { MicrophoneStatus } from './microphone.js';
export type { Voice, VoiceEvents, VoiceMember } from './voice.js';

/** What every room has from WebRTC. Each part is made at its first use. */
export abstract class PeerFeatures {
  abstract readonly spectator: boolean;
  readonly #signaling: Signaling;
  #mesh: Mesh | undefined;
  #voice: Voice | undefined;
  #channels: Channels | undefined;

  /** @internal */
  constructor(signaling: Signaling) {
    this.#signaling = signaling;
  }

  /** @example await room.voice.start(); */
  get voice(): Voice {
    this.#voice ??= new Voice(this.#useMesh());
    return this.#voice;
  }

  /**
   * Opens a channel to the members who open the same name. A direct link shows them this player's address.
   *
   * @example
   * const bullets = room.channel('bullets', { ordered: false, maxRetransmits: 0 });
   * bullets.on('message', (bullet, from) => draw(bullet));
   * bullets.send({ angle: 90 });
   */
  channel<Message = unknown>(name: string, options: ChannelOptions = {}): Channel<Message> {
    this.#channels ??= new Channels(this.#useMesh(), this.spectator);
    return this.#channels.open(name, options) as Channel<Message>;
  }

  #useMesh(): Mesh {
    this.#mesh ??= new Mesh(this.#signaling);
    return this.#mesh;
  }
}
