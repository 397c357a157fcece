import { SnakepitError } from '../../../shared/errors.js';
import { Emitter } from '../emitter.js';
import { copyJson } from '../json.js';
import type { FallbackQueue } from './fallback-queue.js';
import {
  asFollower,
  costOf,
  type Frame,
  HEADER_BYTES,
  markOf,
  type Received,
  toBase64,
  toFrame,
} from './frame.js';
import { Inbox } from './inbox.js';
import type { Mesh } from './mesh.js';
import type { PeerConnection } from './peer-connection.js';

/** Of the server's limit, this much is kept for the channel's name and the ids of the mesh. */
const ENVELOPE_BYTES = 1024;
/** Browsers break a data channel that holds 16 MiB. */
const MOST_BUFFERED = 15_000_000;
const MOST_UNCONFIRMED_COST = 20_000_000;
const LIFETIME_MS = 1000;
/** A reliable message waits this long for a silent server. Only a member who was away waits in vain. */
const PATIENCE_SECONDS = 30;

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
  readonly #inboxes = new Map<string, Inbox>();
  readonly #owner: ChannelOwner;
  readonly #stopWatching: () => void;
  /** A link's data channel for sending. The other end opens its own. */
  readonly #dataChannels = new WeakMap<PeerConnection, RTCDataChannel>();
  #direct = new Map<string, RTCDataChannel>();
  /** Who got the last message directly. Undefined before the first. */
  #lastDirect: string[] | undefined;
  /** Reliable messages that a link may yet lose by failing, and the members who have not confirmed them. */
  readonly #unconfirmed = new Map<number, [frame: Frame, owed: Set<string>]>();
  #unconfirmedCost = 0;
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

  get #members(): string[] {
    const { mesh, outsiders } = this.#owner;
    return [...mesh.signaling.players.keys(), ...mesh.connections.keys(), ...outsiders];
  }

  /** @example const isDirect = channel.routeTo(playerId) === 'direct'; */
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

  /**
   * Says which way the message went. Throws `too-large`, or `rate-limited` when 15 MB are waiting.
   *
   * @example channel.send({ angle: 90 });
   */
  send(message: Message): ChannelRoute | 'mixed' {
    const { fallback } = this.#owner;
    // What a closing link has swallowed goes first, though its event is yet to come.
    if ([...this.#direct.values()].some(({ readyState }) => readyState !== 'open')) this.#reroute();
    const frame = toFrame(message, this.#number + 1);
    const size = frame.length - HEADER_BYTES;
    if (this.#isClosed) throw new SnakepitError('not-in-room', 'This channel is closed.');
    if (size > this.maxMessageSize) {
      throw new SnakepitError(
        'too-large',
        `The message has ${size} bytes; the limit is ${this.maxMessageSize}.`,
      );
    }
    // In an ordered channel, what a full link can't take would overtake it by way of the server.
    if ((this.ordered ? this.bufferedAmount : this.#bytesForServer) > MOST_BUFFERED) {
      throw new SnakepitError('rate-limited', 'The channel is full.');
    }

    const reached: string[] = [];
    for (const [id, dataChannel] of this.#direct) {
      const isSwitching = this.ordered && this.#lastDirect?.includes(id) === false;
      if ((isSwitching && fallback.isBehind) || dataChannel.bufferedAmount > MOST_BUFFERED) continue;
      dataChannel.send(isSwitching ? asFollower(frame, isReliable(this) ? PATIENCE_SECONDS : 1) : frame);
      reached.push(id);
    }
    const before = this.#lastDirect ?? reached;
    // It ends the wait of one who began to listen after the last message.
    if (this.ordered && reached.some((id) => !before.includes(id)))
      this.#sendByServer(markOf(this.#number), before);
    this.#number++;
    this.#lastDirect = reached;
    if (reached[0] && isReliable(this)) {
      this.#unconfirmed.set(this.#number, [frame, new Set(reached)]);
      this.#unconfirmedCost += costOf(frame);
    }
    for (const [number, [, owed]] of this.#unconfirmed) {
      if (this.#unconfirmedCost <= MOST_UNCONFIRMED_COST) break;
      this.#settle(number, [...owed]);
    }

    const needsServer = !reached[0] || this.#members.some((id) => !reached.includes(id));
    if (needsServer) this.#sendByServer(frame, reached);
    this.#watchBuffer();
    if (!needsServer) return 'direct';
    return reached[0] ? 'mixed' : 'server';
  }

  /**
   * What was sent before still goes out.
   *
   * @example room.on('ended', () => channel.close());
   */
  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#stopWatching();
    this.#reroute();
    this.#owner.closed(this.name);
  }

  /** @internal */
  receive({ message, ...arrival }: Received, from: string, route: ChannelRoute): void {
    const inboxes = this.#inboxes;
    if (!inboxes.has(from)) {
      const members = this.#members;
      for (const id of inboxes.keys()) if (!members.includes(id)) inboxes.delete(id);
      inboxes.set(from, new Inbox(this.ordered, isReliable(this)));
    }
    inboxes.get(from)?.take({
      ...arrival,
      deliver: () => {
        if (!this.#isClosed && message !== undefined)
          this.#events.emit('message', message as Message, from, route);
      },
    });
  }

  /** These members are no longer owed that message. */
  #settle(number: number, ids: string[]): void {
    const [frame, owed] = this.#unconfirmed.get(number) ?? [];
    for (const id of ids) owed?.delete(id);
    if (!frame || owed?.size) return;
    this.#unconfirmed.delete(number);
    this.#unconfirmedCost -= costOf(frame);
  }

  #sendByServer(frame: Frame, except: string[]): void {
    this.#bytesForServer += frame.length;
    this.#owner.fallback.add({
      name: this.name,
      data: toBase64(frame),
      except,
      expiresAt: isReliable(this) ? Infinity : performance.now() + (this.maxPacketLifeTime || LIFETIME_MS),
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
    dataChannel.onmessage = ({ data }) => this.#settle(+data, [id]);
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
      // For a member whose link holds, a copy could overtake what is before it.
      const cutOff = [...owed].filter((id) => !direct.has(id));
      if (!cutOff[0]) continue;
      this.#settle(number, cutOff);
      this.#sendByServer(
        frame,
        [...connections.keys()].filter((id) => !cutOff.includes(id)),
      );
    }
    this.#lastDirect = this.#lastDirect?.filter((id) => direct.has(id));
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
