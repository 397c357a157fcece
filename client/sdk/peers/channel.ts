import { SnakepitError } from '../../../shared/errors.js';
import { Emitter } from '../emitter.js';
import { copyJson } from '../json.js';
import type { FallbackQueue } from './fallback-queue.js';
import { asFollower, type Frame, type fromFrame, HEADER_BYTES, toBase64, toFrame } from './frame.js';
import { Inbox } from './inbox.js';
import type { Mesh } from './mesh.js';
import type { PeerConnection } from './peer-connection.js';

/** Of the server's limit, this much is kept for the channel's name and the ids of the mesh. */
const ENVELOPE_BYTES = 1024;
/** Browsers break a data channel that holds 16 MB. */
const MOST_BUFFERED = 8_000_000;
const MOST_UNCONFIRMED = 2000;
const RECENT_MS = 1000;

/** `direct` is peer to peer, by way of the TURN relay if need be. */
export type ChannelRoute = 'direct' | 'server';

/** With neither limit, a channel is reliable. */
export interface ChannelOptions {
  ordered?: boolean;
  maxRetransmits?: number | null;
  /** In milliseconds. */
  maxPacketLifeTime?: number | null;
}

export interface ChannelEvents<Message = unknown> {
  /** Binary data arrives as a Uint8Array. */
  message: [message: Message, from: string, route: ChannelRoute];
  /** The way to a member changed. */
  route: [playerId: string, route: ChannelRoute];
  bufferedAmountLow: [];
}

/**
 * What a room's channels share.
 * @internal
 */
export interface ChannelOwner {
  readonly mesh: Mesh;
  readonly fallback: FallbackQueue;
  readonly outsiders: ReadonlySet<string>;
  closed(name: string): void;
}

export const isReliable = (mode: ChannelOptions): boolean =>
  (mode.maxRetransmits ?? mode.maxPacketLifeTime) == null;

/** @internal */
export function modeOf({
  ordered = true,
  maxRetransmits,
  maxPacketLifeTime,
}: ChannelOptions): ChannelOptions {
  const limits = Object.entries({ maxRetransmits, maxPacketLifeTime }).filter(([, limit]) => limit != null);
  if (limits.length > 1 || limits.some(([, limit]) => limit !== ((limit as number) & 0xffff))) {
    throw new SnakepitError(
      'bad-request',
      'Give maxRetransmits or maxPacketLifeTime, from 0 to 65535, not both.',
    );
  }
  return { ordered: !!ordered, ...Object.fromEntries(limits) };
}

/** Messages to the other members: over a direct link to each that has one, and through the server to the rest. */
export class Channel<Message = unknown> {
  readonly name: string;
  readonly ordered: boolean;
  readonly maxRetransmits: number | null;
  readonly maxPacketLifeTime: number | null;
  /** In bytes, and the same on every route. */
  readonly maxMessageSize: number;
  readonly #events = new Emitter<ChannelEvents<Message>>();
  readonly #inbox = new Inbox();
  readonly #owner: ChannelOwner;
  readonly #stopWatching: () => void;
  /** A link's data channel for sending. The other end opens its own. */
  readonly #dataChannels = new WeakMap<PeerConnection, RTCDataChannel>();
  #direct = new Map<string, RTCDataChannel>();
  /** Who got the last message directly. */
  #lastDirect: string[] = [];
  #lastSentAt = -Infinity;
  /** Reliable messages that a link may yet lose by failing, and the members who have not confirmed them. */
  readonly #unconfirmed = new Map<number, [frame: Frame, owed: Set<string>]>();
  /** It starts anywhere, so that a reopened channel repeats no number. */
  #number = Math.floor(Math.random() * 2 ** 52);
  #bytesForServer = 0;
  #threshold = 0;
  #wasAboveThreshold = false;
  #isClosed = false;

  /** @internal */
  constructor(name: string, mode: ChannelOptions, owner: ChannelOwner) {
    this.name = name;
    this.ordered = !!mode.ordered;
    this.maxRetransmits = mode.maxRetransmits ?? null;
    this.maxPacketLifeTime = mode.maxPacketLifeTime ?? null;
    // The server's way carries base64.
    this.maxMessageSize = Math.min(
      65_000,
      ((owner.mesh.signaling.limits.messageBytes - ENVELOPE_BYTES) >> 2) * 3,
    );
    this.#owner = owner;
    this.#stopWatching = owner.mesh.on('change', () => this.#reroute());
    this.#reroute();
  }

  /** Bytes that are waiting to go out, on the slowest way. */
  get bufferedAmount(): number {
    return Math.max(
      this.#bytesForServer,
      ...[...this.#direct.values()].map((dataChannel) => dataChannel.bufferedAmount),
    );
  }

  /** `bufferedAmountLow` comes when `bufferedAmount` falls to this. */
  get bufferedAmountLowThreshold(): number {
    return this.#threshold;
  }

  set bufferedAmountLowThreshold(bytes: number) {
    this.#threshold = bytes;
    this.#reroute();
  }

  routeTo(playerId: string): ChannelRoute {
    return this.#direct.has(playerId) ? 'direct' : 'server';
  }

  /** @example channel.on('message', (message, from) => console.log(from, message)); */
  on<Name extends keyof ChannelEvents>(
    event: Name,
    listener: (...args: ChannelEvents<Message>[Name]) => unknown,
  ): () => void {
    return this.#events.on(event, (...args) =>
      listener(
        ...(args.map((arg) => (arg instanceof Uint8Array ? arg.slice() : copyJson(arg))) as typeof args),
      ),
    );
  }

  /** Says which way the message went. Throws `too-large`, or `rate-limited` when 8 MB are waiting. */
  send(message: Message): ChannelRoute | 'mixed' {
    const { mesh, fallback, outsiders } = this.#owner;
    const frame = toFrame(message, this.#number + 1);
    const size = frame.length - HEADER_BYTES;
    if (this.#isClosed) throw new SnakepitError('not-in-room', 'This channel is closed.');
    if (size > this.maxMessageSize) {
      throw new SnakepitError(
        'too-large',
        `The message has ${size} bytes; the limit is ${this.maxMessageSize}.`,
      );
    }
    if (this.#bytesForServer > MOST_BUFFERED) throw new SnakepitError('rate-limited', 'The channel is full.');

    const now = performance.now();
    const mayOvertake = this.ordered && (this.#bytesForServer > 0 || now - this.#lastSentAt < RECENT_MS);
    const reached: string[] = [];
    for (const [id, dataChannel] of this.#direct) {
      const isSwitching = mayOvertake && !this.#lastDirect.includes(id);
      if (
        (isSwitching && fallback.isBehind) ||
        dataChannel.readyState !== 'open' ||
        dataChannel.bufferedAmount > MOST_BUFFERED
      )
        continue;
      dataChannel.send(isSwitching ? asFollower(frame) : frame);
      reached.push(id);
    }
    this.#number++;
    this.#lastDirect = reached;
    this.#lastSentAt = now;
    if (reached[0] && isReliable(this)) this.#unconfirmed.set(this.#number, [frame, new Set(reached)]);
    this.#unconfirmed.delete(this.#number - MOST_UNCONFIRMED);

    const members = [...mesh.signaling.players.keys(), ...mesh.connections.keys(), ...outsiders];
    const needsServer = !reached[0] || members.some((id) => !reached.includes(id));
    if (needsServer) this.#sendByServer(frame, reached);
    this.#watchBuffer();
    if (!needsServer) return 'direct';
    return reached[0] ? 'mixed' : 'server';
  }

  /** What was sent before still goes out. */
  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#stopWatching();
    this.#reroute();
    this.#owner.closed(this.name);
  }

  /** @internal */
  receive(
    { message, number, follows }: ReturnType<typeof fromFrame>,
    from: string,
    route: ChannelRoute,
  ): void {
    this.#inbox.take(from, number, follows, () => {
      if (!this.#isClosed) this.#events.emit('message', message as Message, from, route);
    });
  }

  #sendByServer(frame: Frame, except: string[]): void {
    this.#bytesForServer += frame.length;
    this.#owner.fallback.add({
      name: this.name,
      data: toBase64(frame),
      except,
      expiresAt: isReliable(this) ? Infinity : performance.now() + (this.maxPacketLifeTime || RECENT_MS),
      done: () => {
        this.#bytesForServer -= frame.length;
        this.#watchBuffer();
      },
    });
  }

  #openDataChannel(connection: PeerConnection, id: string): RTCDataChannel {
    const dataChannel = connection.rtc.createDataChannel(this.name, modeOf(this) as RTCDataChannelInit);
    dataChannel.onopen = dataChannel.onclose = () => this.#reroute();
    dataChannel.onbufferedamountlow = () => this.#watchBuffer();
    dataChannel.onmessage = ({ data }) => {
      const owed = this.#unconfirmed.get(+data)?.[1];
      if (owed?.delete(id) && owed.size === 0) this.#unconfirmed.delete(+data);
    };
    this.#dataChannels.set(connection, dataChannel);
    return dataChannel;
  }

  #reroute(): void {
    const { connections } = this.#owner.mesh;
    const before = this.#direct;
    const direct = new Map<string, RTCDataChannel>();
    for (const [id, connection] of connections) {
      if (this.#isClosed) this.#dataChannels.get(connection)?.close();
      else if (connection.isUp) {
        const dataChannel = this.#dataChannels.get(connection) ?? this.#openDataChannel(connection, id);
        dataChannel.bufferedAmountLowThreshold = this.#threshold;
        if (dataChannel.readyState === 'open') direct.set(id, dataChannel);
      }
    }
    this.#direct = direct;

    for (const [number, [frame, owed]] of this.#unconfirmed) {
      if ([...owed].every((id) => direct.has(id))) continue;
      this.#unconfirmed.delete(number);
      this.#sendByServer(
        frame,
        [...connections.keys()].filter((id) => !owed.has(id)),
      );
    }
    this.#lastDirect = this.#lastDirect.filter((id) => direct.has(id));
    for (const id of [...before.keys(), ...direct.keys()]) {
      if (before.has(id) !== direct.has(id)) this.#events.emit('route', id, this.routeTo(id));
    }
    this.#watchBuffer();
  }

  #watchBuffer(): void {
    const wasAbove = this.#wasAboveThreshold;
    this.#wasAboveThreshold = this.bufferedAmount > this.#threshold;
    if (wasAbove && !this.#wasAboveThreshold) this.#events.emit('bufferedAmountLow');
  }
}
