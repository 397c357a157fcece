import type { RoomSummary } from '../../shared/room-types.js';
import type { CheckedOptions } from '../game/room-options.js';
import type { Directory } from '../rooms/directory.js';
import type { LocalRooms } from '../rooms/local-rooms.js';
import type { NodeQuestion } from '../rooms/node-question.js';
import { movingAway } from '../rooms/refusal.js';
import type { RoomRequest } from '../rooms/requests.js';
import type { Room } from '../rooms/room.js';
import type { RoomKind } from '../rooms/room-record.js';
import type { SeatRequest, Subscriber } from '../rooms/subscriber.js';
import { DiskHealth } from './disk-health.js';
import { DiskStore, type StoreOwner } from './disk-store.js';
import { RoomFile } from './room-file.js';
import { RoomFolder, type StoredRoom } from './room-folder.js';
import { Rota } from './rota.js';

/** The rooms of one process that keeps them in its data folder. */
export class DiskRooms implements Directory {
  readonly keepsRooms = true;
  private readonly folder: RoomFolder;
  private readonly owner: StoreOwner;
  private readonly stores = new Rota<DiskStore>(
    (store) => store.pulse(),
    () => this.holdUnvisited(),
  );
  /** Taken up at the start, and none of their members is back yet. */
  private readonly unvisited = new Set<Room>();
  private readonly cleanups = new Set<Promise<void>>();
  private isStarted = false;

  constructor(private readonly rooms: LocalRooms) {
    this.folder = new RoomFolder(rooms.context);
    this.owner = {
      health: new DiskHealth(rooms.context.log),
      closed: (store, cleanup) => {
        this.stores.delete(store);
        this.cleanups.add(cleanup);
        void cleanup.then(() => this.cleanups.delete(cleanup));
      },
    };
  }

  async start(): Promise<void> {
    const { folder, rooms } = this;
    const paths = await folder.open();
    this.stores.start();
    for (const path of paths) {
      try {
        this.takeUp(await folder.read(path), path);
      } catch (error) {
        await folder.giveUp(path, error);
      }
    }
    this.isStarted = true;
    if (paths.length > 0) rooms.context.log.info({ rooms: rooms.byKey.size }, 'Took up the kept rooms');
  }

  async create(options: CheckedOptions, kind: RoomKind, pool?: string): Promise<RoomSummary> {
    // A plugin may make a room before the start.
    if (!this.isStarted) await this.folder.open();
    const room = this.rooms.open(options, kind, pool);
    this.keep(room, new RoomFile(this.folder.fileOf(room.id), false));
    await room.changes.committed(true);
    return room.summary;
  }

  async join(key: string, request: SeatRequest, subscriber: Subscriber): Promise<void> {
    this.checkStarted(key);
    return this.rooms.join(key, request, subscriber);
  }

  async ask(key: string, request: RoomRequest): Promise<RoomSummary> {
    this.checkStarted(key);
    return this.rooms.ask(key, request);
  }

  list(game?: string): Promise<RoomSummary[]> {
    return this.rooms.list(game);
  }

  quickPlayKey(
    pool: string,
    makeOptions: () => Promise<CheckedOptions>,
    tried: ReadonlySet<string>,
  ): Promise<string> {
    const { matchmaker } = this.rooms;
    const make = async (): Promise<string> => (await this.create(await makeOptions(), 'quickPlay', pool)).key;
    return matchmaker.findOrMake(pool, () => matchmaker.fullest(pool, tried)?.key, make);
  }

  askEveryNode(question: NodeQuestion): Promise<unknown[]> {
    return this.rooms.askEveryNode(question);
  }

  async stop(): Promise<void> {
    this.rooms.isStopping = true;
    const stores = this.stores.stop();
    await Promise.all(stores.map(({ room }) => room.freeze()));
    // A few at a time, since each needs a file descriptor.
    const queue = stores.values();
    const putAway = async (): Promise<void> => {
      for (const store of queue) await this.putAway(store);
    };
    await Promise.all(Array.from({ length: 16 }, putAway));
    await Promise.all(this.cleanups);
    await this.folder.close();
  }

  /** On a host's own HTTP server a member can be back before its room, and must not hear that there is none. */
  private checkStarted(key: string): void {
    if (!this.isStarted && !this.rooms.find(key)) throw movingAway();
  }

  private keep(room: Room, file: RoomFile): void {
    const store = new DiskStore(room, file, this.owner);
    room.useStore(store);
    this.stores.add(store);
  }

  private takeUp({ record, entries }: StoredRoom, path: string): void {
    const { config, hooks, metrics } = this.rooms.context;
    if (path !== this.folder.fileOf(record.id)) throw new Error('it is a copy, or was renamed');
    // No one could come back while the server was down, so every seat's wait starts now.
    const until = Date.now() + Math.max(config.resumeSeconds * 1000, 2000);
    for (const { away } of record.seats) if (away) away.until = until;
    const room = this.rooms.add(record);
    room.takeUp(entries, until);
    this.keep(room, new RoomFile(path, true));
    // For those who are away too: the last run may have stopped before any of them was back.
    room.loop.clock.waitFor([...room.members.byId.values()]);
    this.unvisited.add(room);
    metrics.handover('adopted');
    hooks.tell('roomMovedIn', { room: room.handle });
  }

  /** Clients retry less often the longer a server is down, so a room's short wait for them starts with the first one. */
  private holdUnvisited(): void {
    for (const room of this.unvisited) {
      const { byId, subscribers } = room.members;
      if (room.isOpen && byId.size > 0 && subscribers.length === 0) room.loop.clock.waitFor([]);
      else this.unvisited.delete(room);
    }
  }

  private async putAway(store: DiskStore): Promise<void> {
    const { room } = store;
    const { log, metrics } = room.context;
    if (await store.release()) metrics.handover('released');
    else
      log.warn({ room: room.id }, 'A room could not be saved; it goes on from its last checkpoint, if any');
    room.moveOut('moving');
  }
}
