import { SnakepitError } from '../../shared/errors.js';
import { randomRoomKey } from '../../shared/room-key.js';
import type { RoomSummary } from '../../shared/room-types.js';
import type { Game } from '../game/game.js';
import type { CheckedOptions } from '../game/room-options.js';
import type { Census } from '../metrics.js';
import { Simulation } from '../simulation/simulation.js';
import { joinRoom } from './admission.js';
import type { RoomContext } from './context.js';
import { type Directory, MOST_LISTED } from './directory.js';
import { movingAway, noSuchRoom } from './refusal.js';
import { Room, type RoomRequest } from './room.js';
import { newRoomRecord, type RoomKind, type RoomRecord } from './room-record.js';
import type { SeatRequest, Subscriber } from './subscriber.js';

/** The rooms that this process runs. Alone, it is the whole directory. */
export class LocalRooms implements Directory {
  readonly byKey = new Map<string, Room>();
  isStopping = false;
  private readonly listed = new Set<Room>();
  private readonly forget = (room: Room): void => {
    if (this.byKey.get(room.key) === room) this.byKey.delete(room.key);
    this.listed.delete(room);
  };

  constructor(readonly context: RoomContext) {}

  async start(): Promise<void> {}

  async create(options: CheckedOptions, kind: RoomKind): Promise<RoomSummary> {
    return this.open(options, kind).summary;
  }

  open(options: CheckedOptions, kind: RoomKind): Room {
    const { config, games, hooks, log } = this.context;
    if (this.isStopping) throw movingAway();
    if (this.byKey.size >= config.maxRooms) {
      throw new SnakepitError('rate-limited', 'The server has as many rooms as it may. Try again later.');
    }
    const record = newRoomRecord(options, kind);
    while (this.byKey.has(record.key)) record.key = randomRoomKey();
    const { common, own, seed } = options;
    const room = this.add(
      record,
      Simulation.start(games.get(common.game) as Game, { ...common, options: own, seed }),
    );
    if (hooks.has('roomCreated')) hooks.tell('roomCreated', { room: room.handle });
    log.debug({ room: room.id, game: room.common.game }, 'A room opened');
    return room;
  }

  /** With no `simulation`, the game goes on from the record's state. */
  add(record: RoomRecord, simulation = this.restore(record)): Room {
    const room = new Room(record, simulation, this.context, this.forget);
    this.byKey.set(room.key, room);
    if (room.common.public) this.listed.add(room);
    return room;
  }

  async join(key: string, request: SeatRequest, subscriber: Subscriber): Promise<void> {
    await joinRoom(this.get(key), request, subscriber);
  }

  async ask(key: string, request: RoomRequest): Promise<RoomSummary> {
    return this.get(key).ask(request);
  }

  async list(): Promise<RoomSummary[]> {
    return [...this.listed]
      .sort((a, b) => b.members.count.players - a.members.count.players)
      .slice(0, MOST_LISTED)
      .map((room) => room.summary);
  }

  async quickPlayKey(options: () => CheckedOptions, tried: ReadonlySet<string>): Promise<string> {
    return (this.openArena(tried) ?? this.open(options(), 'quickPlay')).key;
  }

  openArena(tried: ReadonlySet<string>): Room | undefined {
    for (const room of this.listed) {
      if (room.kind === 'quickPlay' && room.hasPlayerSeat && !tried.has(room.key)) return room;
    }
    return undefined;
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

  private restore(record: RoomRecord): Simulation {
    const simulation = new Simulation(this.context.games.get(record.common.game) as Game);
    simulation.load(record);
    return simulation;
  }

  private get(key: string): Room {
    const room = this.byKey.get(key);
    if (!room) throw this.isStopping ? movingAway() : noSuchRoom(key);
    return room;
  }
}
