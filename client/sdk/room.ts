import type { CallbackId } from '../../shared/events.js';
import type { Player, RoomInfo, RoomOptions } from '../../shared/room-types.js';
import type { Direction, SnakeState } from '../../shared/snake/state.js';
import { PeerFeatures } from './peers/index.js';
import type { RoomEvents, RoomStatus } from './room-events.js';
import type { Stay } from './stay.js';

/** Callback ids and their payloads, as in `connect<{ fire: { angle: number } }>(url)`. */
export type AnyCallbacks = Record<CallbackId, unknown>;
export type Subscriber<Payload> = (payload: Payload, from: string | null) => unknown;

/** One stay in a room. It lasts through lost links, until `leave` or a join elsewhere. */
export class Room<Callbacks = AnyCallbacks, State = SnakeState> extends PeerFeatures {
  readonly id: string;
  readonly key: string;
  readonly playerId: string;
  readonly spectator: boolean;
  /** Keep it to get this seat back after a page reload, with `client.resume`. */
  readonly resumeToken: string;
  /** The other players. */
  readonly players: ReadonlyMap<string, Player>;
  readonly #stay: Stay;

  /** @internal */
  constructor(stay: Stay) {
    super(stay.wire);
    this.#stay = stay;
    this.id = stay.welcome.roomId;
    this.key = stay.welcome.roomKey;
    this.playerId = stay.welcome.playerId;
    this.spectator = stay.welcome.spectator;
    this.resumeToken = stay.welcome.resume;
    this.players = stay.roster.players;
  }

  /** The newest state. Each tick brings a new object, so an earlier one may be kept. */
  get state(): State {
    return this.#stay.state as State;
  }

  get info(): RoomInfo {
    return this.#stay.info;
  }

  get status(): RoomStatus {
    return this.#stay.status;
  }

  /** @example const stop = room.on('tick', (state) => draw(state)); */
  on<Name extends keyof RoomEvents>(
    event: Name,
    listener: (...args: RoomEvents<State>[Name]) => unknown,
  ): () => void {
    return this.#stay.events.on(event, listener as (...args: unknown[]) => unknown);
  }

  /** Spawns or respawns; in rounds, says ready for the next one. */
  ready(): void {
    this.#stay.ready();
  }

  /** Queues a turn. One that is made while the link is down is dropped. */
  change(direction: Direction): void {
    this.#stay.send('change', direction);
  }

  /** As `change`, for a game that the host registered. */
  input(input: unknown): void {
    this.#stay.send('input', input);
  }

  /** Sets this player's position. It may be called every frame. */
  push(x: number, y: number): void {
    this.#stay.push(x, y);
  }

  /** @example room.subscribe('fire', ({ angle }, from) => shoot(from, angle)); */
  subscribe<Id extends keyof Callbacks & CallbackId>(
    id: Id,
    subscriber: Subscriber<Callbacks[Id]>,
  ): () => void {
    return this.#stay.callbacks.on(String(id), subscriber as Subscriber<unknown>);
  }

  /**
   * Sends to every other member, once and in order, across a lost link too. Resolves when the server has it.
   * A refusal also comes as the `refused` event, so the promise may be left unawaited.
   */
  publish<Id extends keyof Callbacks & CallbackId>(id: Id, payload?: Callbacks[Id]): Promise<void> {
    return this.#stay.publish('publish', [id, payload]);
  }

  /** @example await room.sendStruct("{ 'CallBackID':'100', 'dir':'90' }"); */
  sendStruct(struct: string | { CallBackID: CallbackId; [field: string]: unknown }): Promise<void> {
    return this.#stay.publish('send struct', [struct]);
  }

  /** Removes a member. For the room's host. */
  async kick(playerId: string): Promise<void> {
    await this.#stay.wire.request('kick', playerId);
  }

  /** Changes options between rounds. For the room's host. */
  async configure(options: RoomOptions): Promise<void> {
    await this.#stay.wire.request('configure', options);
  }

  leave(): Promise<void> {
    return this.#stay.leave();
  }
}
