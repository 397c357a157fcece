import { SnakepitError } from '../../shared/errors.js';
import { randomRoomKey } from '../../shared/room-key.js';
import type { RoomSummary } from '../../shared/room-types.js';
import type { CheckedOptions } from '../game/room-options.js';
import { Matchmaker } from '../matchmaking/quick-play.js';
import type { Census } from '../metrics.js';
import { answerQuestion } from '../node/operator.js';
import type { NodeQuestion } from '../node/queries.js';
import { movingAway, noSuchRoom } from '../refusal.js';
import { joinRoom } from '../room/admission.js';
import type { RoomContext } from '../room/context.js';
import { newRoomRecord, type RoomKind, type RoomRecord, wakingSetup } from '../room/record.js';
import { askRoom, type RoomRequest } from '../room/requests.js';
import { Room } from '../room/room.js';
import type { SeatRequest, Subscriber } from '../room/subscriber.js';
import { type Directory, MOST_LISTED } from './directory.js';

/** The rooms that this process runs. Alone, it is the whole directory. */
export class LocalRooms implements Directory {
  readonly keepsRooms = false;
  readonly byKey = new Map<string, Room>();
  readonly matchmaker = new Matchmaker();
  isStopping = false;
  private readonly listed = new Set<Room>();
  private readonly byAlias = new Map<string, Room>();
  private readonly aliasesOf = new WeakMap<Room, string[]>();
  private readonly registry = {
    keysChanged: (room: Room): void => this.setAliases(room, room.aliases),
    gone: (room: Room): void => {
      if (this.byKey.get(room.key) === room) this.byKey.delete(room.key);
      this.setAliases(room, []);
      this.listed.delete(room);
      this.matchmaker.delete(room);
    },
  };

  constructor(readonly context: RoomContext) {}

  async start(): Promise<void> {}

  async create(options: CheckedOptions, kind: RoomKind): Promise<RoomSummary> {
    if (options.common.lasting)
      throw new SnakepitError(
        'bad-request',
        'lasting: this server keeps no rooms. It needs --keep-rooms or --redis.',
      );
    return this.open(options, kind).summary;
  }

  /** `pool` is for a room of the kind `quickPlay`. It gets `key` unless that is taken. */
  open(options: CheckedOptions, kind: RoomKind, pool?: string, key = randomRoomKey()): Room {
    const record = newRoomRecord(options, kind, pool, key);
    while (this.find(record.key)) record.key = randomRoomKey();
    return this.begin(record, options);
  }

  /** Goes on with a stored room. A dormant one starts its game afresh. */
  add(record: RoomRecord): Room {
    if (record.isDormant) return this.begin(record, wakingSetup(record, this.context.games));
    return this.register(new Room(record, undefined, this.context, this.registry));
  }

  /** By its own key or by an alias. */
  find(key: string): Room | undefined {
    return this.byKey.get(key) ?? this.byAlias.get(key);
  }

  async join(key: string, request: SeatRequest, subscriber: Subscriber): Promise<void> {
    await joinRoom(this.get(key), request, subscriber);
  }

  async ask(key: string, request: RoomRequest): Promise<RoomSummary> {
    return askRoom(this.get(key), request);
  }

  async list(game?: string): Promise<RoomSummary[]> {
    return [...this.listed]
      .filter(({ common }) => game === undefined || common.game === game)
      .sort((a, b) => b.members.count.players - a.members.count.players)
      .slice(0, MOST_LISTED)
      .map((room) => room.summary);
  }

  quickPlayKey(
    pool: string,
    makeOptions: () => Promise<CheckedOptions>,
    tried: ReadonlySet<string>,
  ): Promise<string> {
    return this.matchmaker.findOrMake(
      pool,
      () => this.matchmaker.fullest(pool, tried)?.key,
      async () => this.open(await makeOptions(), 'quickPlay', pool).key,
    );
  }

  answer(question: NodeQuestion): Promise<unknown> {
    return answerQuestion(this.byKey, this.context, question);
  }

  async askEveryNode(question: NodeQuestion): Promise<unknown[]> {
    return [await this.answer(question)];
  }

  census(): Omit<Census, 'connections'> {
    const census = { rooms: this.byKey.size, players: 0, spectators: 0 };
    for (const { members } of this.byKey.values()) {
      census.players += members.count.players;
      census.spectators += members.count.spectators;
    }
    return census;
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    for (const room of this.byKey.values()) room.close('shutdown');
  }

  private begin(record: RoomRecord, { own, seed }: Pick<CheckedOptions, 'own' | 'seed'>): Room {
    const { config, hooks, log } = this.context;
    if (this.isStopping) throw movingAway();
    if (this.byKey.size >= config.maxRooms)
      throw new SnakepitError('rate-limited', 'The server has as many rooms as it may. Try again later.');
    const setup = { ...record.common, options: own, seed };
    const room = this.register(new Room(record, setup, this.context, this.registry));
    if (hooks.has('roomCreated')) hooks.tell('roomCreated', { room: room.handle });
    log.info({ room: room.id, game: room.common.game }, 'A room opened');
    return room;
  }

  private register(room: Room): Room {
    this.byKey.set(room.key, room);
    this.setAliases(room, room.aliases);
    if (room.common.public) this.listed.add(room);
    this.matchmaker.add(room);
    return room;
  }

  private setAliases(room: Room, aliases: string[]): void {
    for (const alias of this.aliasesOf.get(room) ?? [])
      if (this.byAlias.get(alias) === room) this.byAlias.delete(alias);
    for (const alias of aliases) this.byAlias.set(alias, room);
    if (aliases.length > 0) this.aliasesOf.set(room, aliases);
  }

  private get(key: string): Room {
    const room = this.find(key);
    if (!room) throw this.isStopping ? movingAway() : noSuchRoom(key);
    return room;
  }
}
