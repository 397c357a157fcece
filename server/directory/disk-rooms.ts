import type { RoomSummary } from '../../shared/room-types.js';
import type { CheckedOptions } from '../game/room-options.js';
import type { NodeQuestion } from '../node/queries.js';
import { movingAway } from '../refusal.js';
import { RETURN_MS } from '../room/play/clock.js';
import type { RoomKind } from '../room/record.js';
import type { RoomRequest } from '../room/requests.js';
import type { Room } from '../room/room.js';
import type { SeatRequest, Subscriber } from '../room/subscriber.js';
import { DiskStore, type StoreOwner } from '../store/disk/backend.js';
import { Shelf } from '../store/disk/dormant-store.js';
import { DiskHealth } from '../store/disk/health.js';
import { RoomFile } from '../store/disk/room-file.js';
import { RoomFolder, type StoredRoom } from '../store/disk/room-folder.js';
import { Rota } from '../store/disk/scheduler.js';
import { checkLastingCaps } from '../store/lasting-caps.js';
import type { Directory } from './directory.js';
import type { LocalRooms } from './local-rooms.js';

/** The rooms of one process that keeps them in its data folder. */
export class DiskRooms implements Directory {
  readonly keepsRooms = true;
  private readonly folder: RoomFolder;
  private readonly shelf: Shelf;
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
    const health = new DiskHealth(rooms.context.log);
    this.shelf = new Shelf(this.folder, health, rooms.context);
    this.owner = {
      health,
      closed: (store, cleanup, dormant) => {
        if (dormant) this.shelf.put(dormant, cleanup);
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
    this.shelf.start();
    this.isStarted = true;
    if (paths.length > 0) rooms.context.log.info({ rooms: rooms.byKey.size }, 'Took up the kept rooms');
  }

  async create(options: CheckedOptions, kind: RoomKind, pool?: string): Promise<RoomSummary> {
    // A plugin may make a room before the start.
    if (!this.isStarted) await this.folder.open();
    const room = options.common.lasting
      ? await this.openLasting(options, kind)
      : this.open(options, kind, pool);
    await room.changes.committed(true);
    return room.summary;
  }

  async join(key: string, request: SeatRequest, subscriber: Subscriber): Promise<void> {
    if (!this.rooms.find(key)) await this.wake(key);
    return this.rooms.join(key, request, subscriber);
  }

  async ask(key: string, request: RoomRequest): Promise<RoomSummary> {
    if (!this.rooms.find(key)) await this.wake(key);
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
    await this.shelf.stop();
    await this.folder.close();
  }

  private open(options: CheckedOptions, kind: RoomKind, pool: string | undefined): Room {
    const room = this.rooms.open(options, kind, pool);
    this.keep(room, new RoomFile(this.folder.fileOf(room.id), false));
    return room;
  }

  private openLasting(options: CheckedOptions, kind: RoomKind): Promise<Room> {
    const { creator = '' } = options;
    return this.shelf.count(creator, (all, own) => {
      const inUse = [...this.rooms.byKey.values()].filter(({ lasting }) => lasting);
      const ownInUse = inUse.filter(({ lasting }) => lasting?.creator === creator);
      checkLastingCaps(this.rooms.context.config, creator, all + inUse.length, own + ownInUse.length);
      return this.open(options, kind, undefined);
    });
  }

  /** Brings the key's room back from the shelf, if it is there. */
  private async wake(key: string): Promise<void> {
    // On a host's own HTTP server a member can be back before its room, and must not hear that there is none.
    if (!this.isStarted || this.rooms.isStopping) throw movingAway();
    await this.shelf.take(key, (record) => {
      this.keep(this.rooms.add(record), new RoomFile(this.folder.fileOf(record.id), true));
    });
  }

  private keep(room: Room, file: RoomFile, lastCallback?: number): void {
    const store = new DiskStore(room, file, this.owner, lastCallback);
    room.useStore(store);
    this.stores.add(store);
  }

  private takeUp({ record, entries, wholeBytes, savedAt }: StoredRoom, path: string): void {
    const { config, hooks, metrics } = this.rooms.context;
    if (path !== this.folder.fileOf(record.id)) throw new Error('it is a copy, or was renamed');
    if (record.isDormant) {
      this.shelf.put(record);
      return;
    }
    // No one could come back or play while the server was down, so that time counts against no seat or turn.
    const until = Date.now() + Math.max(config.resumeSeconds * 1000, RETURN_MS);
    for (const { away } of record.seats) if (away) away.until = until;
    if (record.wakeAt) record.wakeAt += Math.max(0, Math.round(Date.now() - savedAt));

    const room = this.rooms.add(record);
    const file = new RoomFile(path, true);
    if (wholeBytes !== undefined) file.resumeAt(wholeBytes);
    this.keep(room, file, entries.at(-1)?.number ?? record.lastCallback);
    room.changes.isUnsaved = false;
    room.takeUp(entries, until);
    // For those who are away too: the last run may have stopped before any of them was back.
    room.loop.clock.waitFor([...room.members.byId.values()]);
    this.unvisited.add(room);
    metrics.handover('adopted');
    hooks.tell('roomMovedIn', { room: room.handle });
  }

  /**
   * Clients retry less often the longer a server is down. So a room's short wait for them, after which it ticks and
   * tells its game who is away, starts over until the first of them is back.
   */
  private holdUnvisited(): void {
    for (const room of this.unvisited) {
      const { byId, subscribers } = room.members;
      if (!room.isOpen || byId.size === 0 || subscribers.length > 0) this.unvisited.delete(room);
      else {
        for (const member of byId.values()) {
          const { away, isAwayInGame } = member.seat;
          if (away && away.until > Date.now() && !isAwayInGame) room.hold(member, 'moving');
        }
        room.loop.clock.waitFor([]);
      }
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
