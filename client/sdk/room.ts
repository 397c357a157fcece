import { type Refusal, SnakepitError } from '../../shared/errors.js';
import type { CallbackId, ClientEvents, IceSettings } from '../../shared/events.js';
import type { Ban, BotLevel, Member, Player } from '../../shared/room-types.js';
import type { DefaultState, DefaultTurn, RoomInfo, RoomOptions } from './defaults.js';
import { copyJson, toJson } from './json.js';
import type { Membership } from './membership.js';
import type { Moment, SmoothOptions } from './netcode/netcode.js';
import type { Advance } from './netcode/room-timing.js';
import { PeerFeatures } from './peers/index.js';
import { ignore, mayGoUnawaited } from './promises.js';
import type { QueueOptions } from './queues.js';
import type { RoomEvents, RoomStatus } from './room-events.js';

/** Callback ids and their payloads, as in `connect<{ fire: { angle: number } }>(url)`. */
export type AnyCallbacks = Record<CallbackId, unknown>;
export type Subscriber<Payload> = (payload: Payload, from: string | null) => unknown;

const copyOfArgument = (value: unknown): unknown =>
  value instanceof SnakepitError
    ? new SnakepitError(value.code, value.message)
    : value instanceof Room
      ? value
      : copyJson(value);

/**
 * A place in a room. It lasts through lost links, until `leave` or a join elsewhere. What it hands out are copies,
 * which a program may keep and change.
 */
export class Room<
  Callbacks = AnyCallbacks,
  State = DefaultState,
  Input = unknown,
  Reply = unknown,
> extends PeerFeatures {
  readonly id: string;
  readonly playerId: string;
  readonly spectator: boolean;
  /** Keep it to get this seat back after a page reload, with `client.resume`. */
  readonly resumeToken: string;
  readonly #membership: Membership;
  /** The program's copies of `state` and `info`, each made on first use. */
  readonly #copies = new WeakMap<object, object>();

  /** @internal */
  constructor(membership: Membership) {
    super(membership.signaling);
    this.#membership = membership;
    this.id = membership.welcome.roomId;
    this.playerId = membership.welcome.playerId;
    this.spectator = membership.welcome.spectator;
    this.resumeToken = membership.welcome.resume;
  }

  /** It changes with `rekey`. One who came by a watch key has the watch key here. */
  get key(): string {
    return this.#membership.info.key;
  }

  /** For the room's creator, and for one who joined with it. Whoever joins with it becomes the host. */
  get hostKey(): string | undefined {
    return this.#membership.hostKey;
  }

  /** Whether this member came by a watch key, and so can only be a spectator. */
  get watchOnly(): boolean {
    return !!this.#membership.welcome.watchOnly;
  }

  /** This player's name and colour as the others see them. Undefined for a spectator. */
  get profile(): Pick<Player, 'name' | 'color'> | undefined {
    const { own } = this.#membership.roster;
    return own && { name: own.name, color: own.color };
  }

  /** The other players. */
  get players(): ReadonlyMap<string, Player> {
    return this.#membership.roster.show();
  }

  /** The newest state. Each tick brings a new object, so an earlier one may be kept. */
  get state(): State {
    return this.#copyOf(this.#membership.stream.state) as State;
  }

  get info(): RoomInfo {
    return this.#copyOf(this.#membership.info);
  }

  /** In a turn-based game: the seconds until its pending `wake`, or null. It counts down by itself. */
  get wakeIn(): number | null {
    return this.#membership.wakeIn;
  }

  get status(): RoomStatus {
    return this.#membership.status;
  }

  /** @example const stop = room.on('tick', (state) => draw(state)); */
  on<Name extends keyof RoomEvents>(
    event: Name,
    listener: (...args: RoomEvents<State, Room<Callbacks, State, Input, Reply>>[Name]) => unknown,
  ): () => void {
    const { events, roster } = this.#membership;
    if (event === 'rematch') this.#membership.listenForRematch();
    const handOut = event.startsWith('player') ? (player: Player) => roster.handleOf(player) : copyOfArgument;
    return events.on(event, (...args) =>
      (listener as (value: unknown) => unknown)(handOut(args[0] as never)),
    );
  }

  /**
   * Spawns or respawns; in rounds, says ready for the next one.
   *
   * @example room.on('die', () => room.ready());
   */
  ready(): void {
    this.#membership.ready();
  }

  /**
   * Queues a turn. One that is made while the link is down is dropped. With `tick`, the server holds it until then.
   *
   * @example room.change('LEFT');
   */
  change(direction: DefaultTurn, tick?: number): void {
    this.#membership.timing.send('change', direction, tick);
  }

  /**
   * As `change`, for a game that the host registered.
   *
   * @example room.input({ fire: true, angle: 90 });
   */
  input(input: Input, tick?: number): void {
    this.#membership.timing.send('input', input, tick);
  }

  /**
   * An input that holds until the next one, such as which keys are down. It may be called on every frame: only a change
   * is sent, and the newest is sent again after a lost link.
   *
   * @example room.steer({ left: keys.left.isDown, right: keys.right.isDown });
   */
  steer(input: Input): void {
    this.#membership.controls.set(input);
  }

  /** The round trip to the room and how much it varies, in milliseconds. Both are 0 until the first is measured. */
  get clock(): { rtt: number; jitter: number } {
    return this.#membership.timing.clock;
  }

  /**
   * The state to draw now: between two ticks, a little behind the newest. Its `tick` has a fraction.
   *
   * @example const frame = () => { draw(room.smooth({ counts: ['score'] })); requestAnimationFrame(frame); };
   */
  smooth(options?: SmoothOptions): State {
    return this.#membership.timing.smooth(options) as State;
  }

  /**
   * The two states that `smooth` would blend now, for a game that blends them in its own way.
   *
   * @example const { from, to, tick } = room.moment();
   */
  moment({ ahead }: { ahead?: boolean } = {}): Moment<State> {
    return this.#membership.timing.netcode.moment(performance.now(), ahead) as Moment<State>;
  }

  /**
   * Keeps `ahead`, and aims each input at the tick after it. Returns a function that turns this off.
   *
   * @example const stop = room.predict((view, inputs, id) => move(view.players[id], inputs));
   */
  predict(advance?: Advance<State, Input>): () => void {
    return this.#membership.timing.predict(advance);
  }

  /** While `predict` is on: the state as it is expected at its `tick`. An input made now acts on the tick after that. */
  get ahead(): State | undefined {
    return this.#membership.timing.netcode.ahead(performance.now()) as State | undefined;
  }

  /**
   * An input that is applied once, across lost links too. Resolves to the game's `reply` when `state` shows its effect.
   *
   * @example const card = await room.ask({ draw: 1 });
   */
  ask(input: Input): Promise<Reply> {
    return this.#command('ask', () => this.#membership.sendReliably('ask', [input]) as Promise<Reply>);
  }

  /**
   * Sets this player's position. It may be called every frame.
   *
   * @example room.push(player.x, player.y);
   */
  push(x: number, y: number): void {
    this.#membership.position.set([x, y]);
  }

  /** @example room.subscribe('fire', ({ angle }, from) => shoot(from, angle)); */
  subscribe<Id extends keyof Callbacks & CallbackId>(
    id: Id,
    subscriber: Subscriber<Callbacks[Id]>,
  ): () => void {
    return this.#membership.callbacks.on(String(id), (payload, from) =>
      subscriber(copyJson(payload) as Callbacks[Id], from),
    );
  }

  /**
   * Sends to every other member, once and in order, across a lost link too. Resolves when the server has it.
   * A refusal also comes as the `refused` event, so the promise may be left unawaited.
   *
   * @example room.publish('fire', { angle: 90 });
   */
  publish<Id extends keyof Callbacks & CallbackId>(id: Id, payload?: Callbacks[Id]): Promise<void> {
    return this.#publish('publish', [id, payload]);
  }

  /** @example await room.sendStruct("{ 'CallBackID':'100', 'dir':'90' }"); */
  sendStruct(struct: string | { CallBackID: CallbackId; [field: string]: unknown }): Promise<void> {
    return this.#publish('send struct', [struct]);
  }

  /**
   * Changes this player's name, or its colour: an index from 0 to 63 into the page's own palette.
   *
   * @example await room.setProfile({ name: 'Ada', color: 3 });
   */
  setProfile(profile: { name?: string; color?: number }): Promise<void> {
    return this.#request('profile', [profile], ignore);
  }

  /**
   * The STUN and TURN servers for this member, for a peer connection of your own.
   *
   * @example const connection = new RTCPeerConnection(await room.iceSettings());
   */
  async iceSettings(): Promise<IceSettings> {
    const { iceServers, iceTransportPolicy, ttl } = await this.#membership.request<IceSettings>('ice');
    return { iceServers, iceTransportPolicy, ttl };
  }

  /**
   * Resolves when the seat is gone, after all that the room had sent. With the link down, it is given up later. With
   * `forNow`, a seat that waits for days stays.
   *
   * @example await room.leave();
   */
  leave(how?: { forNow?: boolean }): Promise<void> {
    return this.#membership.leave({ forNow: how?.forNow });
  }

  /**
   * After `ended`, for two minutes: takes this player's seat in the next room, which is the same for all who ask.
   * `data` is for the game's `admit` and `join`; by default, what this client joined with.
   *
   * @example room.on('ended', async () => play(await room.rematch()));
   */
  rematch({ data }: { data?: unknown } = {}): Promise<this> {
    return this.#membership.rematch(data) as Promise<this>;
  }

  /**
   * Takes the party out of its queue. Any player may.
   *
   * @example if (room.info.queued) await room.leaveQueue();
   */
  leaveQueue(): Promise<void> {
    return this.#request('party leave queue', [], ignore);
  }

  // The rest are for the room's host.

  /**
   * Enters a queue with all this room's players as one team, and resolves to the match's room. The others get the event
   * `matched`. This room waits for them to come back.
   *
   * @example const match = await room.queue({ queue: 'doubles' });
   */
  queue<Match = Room<Callbacks, State, Input, Reply>>(options: QueueOptions): Promise<Match> {
    return this.#membership.queue(options) as Promise<Match>;
  }

  /**
   * Every member, spectators included.
   *
   * @example const spectators = (await room.members()).filter(({ spectator }) => spectator);
   */
  members(): Promise<Member[]> {
    return this.#request('members', [], ({ members }: { members: Member[] }) => members);
  }

  /**
   * Removes a member, who may join again.
   *
   * @example await room.kick(member.id);
   */
  kick(memberId: string): Promise<void> {
    return this.#request('kick', [memberId], ignore);
  }

  /**
   * Keeps a member's device and user out, even if it has left. With `address`, also every newcomer from its address.
   *
   * @example await room.ban(member.id, { address: true });
   */
  ban(memberId: string, how: { address?: boolean } = {}): Promise<void> {
    return this.#request('ban', [memberId, how], ignore);
  }

  /** @example for (const { id, name } of await room.bans()) addRow(id, name); */
  bans(): Promise<Ban[]> {
    return this.#request('bans', [], ({ bans }: { bans: Ban[] }) => bans);
  }

  /**
   * Lifts one of `bans`.
   *
   * @example for (const { id } of await room.bans()) await room.unban(id);
   */
  unban(banId: string): Promise<void> {
    return this.#request('unban', [banId], ignore);
  }

  /**
   * Ends the room for all, a lasting one for good.
   *
   * @example if (confirm('End the game for everyone?')) await room.closeRoom();
   */
  closeRoom(): Promise<void> {
    return this.#request('close room', [], ignore);
  }

  /**
   * A locked room takes no newcomers.
   *
   * @example await room.lock(true);
   */
  lock(isLocked: boolean): Promise<void> {
    return this.#request('lock', [isLocked], ignore);
  }

  /**
   * Resolves to the room's new key. The old one leads nowhere, and members stay.
   *
   * @example showInvitation(await room.rekey());
   */
  rekey(): Promise<string> {
    return this.#request('rekey', [], ({ roomKey }: { roomKey: string }) => roomKey);
  }

  /**
   * A key that lets spectators in, and never tells them the room's own.
   *
   * @example showInvitation(await room.watchKey());
   */
  watchKey(): Promise<string> {
    return this.#request('watch key', [], ({ watchKey }: { watchKey: string }) => watchKey);
  }

  /** @example await room.makeHost(player.id); */
  makeHost(playerId: string): Promise<void> {
    return this.#request('make host', [playerId], ignore);
  }

  /**
   * Seats the game's bot, and resolves to its id.
   *
   * @example const id = await room.addBot({ level: 'hard' });
   */
  addBot(bot: { level?: BotLevel } = {}): Promise<string> {
    return this.#request('add bot', [bot], ({ playerId }: { playerId: string }) => playerId);
  }

  /** @example await room.removeBot(id); */
  removeBot(id: string): Promise<void> {
    return this.#request('remove bot', [id], ignore);
  }

  /**
   * Starts a round with those who are ready.
   *
   * @example startButton.onclick = () => room.start();
   */
  start(): Promise<void> {
    return this.#request('start', [], ignore);
  }

  /** @example await room.allowChat(false); */
  allowChat(isAllowed: boolean): Promise<void> {
    return this.#request('chat', [isAllowed], ignore);
  }

  /**
   * Changes options between rounds.
   *
   * @example await room.configure({ maxPlayers: 4 });
   */
  configure(options: RoomOptions): Promise<void> {
    return this.#request('configure', [options], ignore);
  }

  #copyOf<Value extends object>(value: Value): Value {
    if (!this.#copies.has(value)) this.#copies.set(value, copyJson(value));
    return this.#copies.get(value) as Value;
  }

  #publish(event: 'publish' | 'send struct', args: unknown[]): Promise<void> {
    const sent = this.#membership.sendReliably(event, args) as Promise<void>;
    sent.catch((error) => this.#membership.events.emit('refused', error));
    return sent;
  }

  #request<Fields, Result>(
    event: keyof ClientEvents,
    args: unknown[],
    read: (fields: Fields) => Result,
  ): Promise<Result> {
    return this.#command(event, async () =>
      read(await this.#membership.request<Fields>(event, ...JSON.parse(toJson(args)))),
    );
  }

  /** A refusal that no one awaits comes as the `refused` event. */
  #command<Result>(event: keyof ClientEvents, send: () => Promise<Result>): Promise<Result> {
    const { welcome, events } = this.#membership;
    // A room on a node of release 0.1 would answer `ok` to what it doesn't know, when a newer node forwards it.
    const isKnown = welcome.asked !== undefined || event === 'kick' || event === 'configure';
    const answered = isKnown
      ? send()
      : Promise.reject(new SnakepitError('unsupported', `This room's server is too old for "${event}".`));
    return mayGoUnawaited(answered, (error: Refusal) => events.emit('refused', error));
  }
}
