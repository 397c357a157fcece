import { setImmediate as nextTurn } from 'node:timers/promises';
import type { RoomSummary } from '../../shared/room-types.js';
import type { CheckedOptions } from '../game/room-options.js';
import { movingAway } from '../refusal.js';
import type { RoomContext } from '../room/context.js';
import type { RoomKind, RoomRecord } from '../room/record.js';
import { DiskBackend } from '../store/disk/backend.js';
import { DormantStore } from '../store/disk/dormant-store.js';
import { DiskHealth } from '../store/disk/health.js';
import { RoomFile } from '../store/disk/room-file.js';
import { RoomFolder } from '../store/disk/room-folder.js';
import { Scheduler } from '../store/disk/scheduler.js';
import { SleepingStore } from '../store/disk/sleeping-store.js';
import { checkLastingCaps } from '../store/lasting-caps.js';
import { type DormantRooms, ifDormant } from './dormant-rooms.js';
import { LocalRooms } from './local-rooms.js';
import type { Slot } from './slot.js';

/** The start reads rooms for this long. The rest are read with the port open, in slices that hold up no tick. */
const FIRST_SLICE_MS = 250;
const SLICE_MS = 10;
/** Each room that is being stored needs a file descriptor. */
const STORED_AT_ONCE = 16;

/** The rooms of one process that keeps them in its data folder. */
export class DiskRooms extends LocalRooms {
  override readonly keepsRooms = true;
  /** One that has just emptied is still in its slot. */
  readonly dormant: DormantRooms = {
    list: async () => {
      const found = await this.dormantStore.list();
      for (const slot of this.slots.values()) {
        const record = slot.room ? undefined : ifDormant(slot.record);
        if (record) found.set(record.id, async () => record);
      }
      return found;
    },
    find: async (key) => {
      const slot = this.find(key);
      return slot?.room ? undefined : ifDormant(slot?.record ?? (await this.dormantStore.find(key)));
    },
  };
  private readonly folder: RoomFolder;
  private readonly health: DiskHealth;
  private readonly dormantStore: DormantStore;
  private readonly sleeping: SleepingStore;
  private readonly scheduler = new Scheduler();
  private readonly scheduled = new WeakSet<Slot>();
  /** Undefined before the start. */
  private loaded: Promise<void> | undefined;
  private isLoading = true;

  constructor(context: RoomContext) {
    super(context);
    this.folder = new RoomFolder(context);
    this.health = new DiskHealth(context.log);
    this.dormantStore = new DormantStore(this.folder, context);
    this.sleeping = new SleepingStore(this.folder, context.log, (path) => this.restoreFile(path));
  }

  override async start(): Promise<void> {
    const paths = await this.folder.open();
    this.scheduler.start();
    this.loaded = this.restoreAll(paths);
  }

  override async create(options: CheckedOptions, kind: RoomKind, pool?: string): Promise<RoomSummary> {
    // A plugin may make a room before the start.
    if (!this.loaded) await this.folder.open();
    const open = (): Promise<RoomSummary> => {
      const record = this.newRecord(options, kind, pool);
      return this.open(
        record,
        options,
        this.backendOf(record, new RoomFile(this.folder.fileOf(record.id), false)),
      );
    };
    if (!options.common.lasting) return open();
    await this.loaded;
    const { creator = '' } = options;
    const { stored } = await this.dormantStore.count(creator, (all, own) => {
      const creators = [...this.slots.values()].flatMap(({ listing }) => listing.creator ?? []);
      const ownHere = creators.filter((other) => other === creator).length;
      checkLastingCaps(this.context.config, creator, all + creators.length, own + ownHere);
      return { stored: open() };
    });
    return stored;
  }

  override async stop(): Promise<void> {
    this.isStopping = true;
    await this.loaded;
    this.scheduler.stop();
    const slots = [...this.slots.values()];
    await Promise.all(slots.map((slot) => slot.freeze()));
    const queue = slots.values();
    const storeNext = async (): Promise<void> => {
      for (const slot of queue) await slot.stop();
    };
    await Promise.all(Array.from({ length: STORED_AT_ONCE }, storeNext));
    await this.dormantStore.stop();
    await this.folder.close();
  }

  override changed(slot: Slot): void {
    super.changed(slot);
    if (!this.scheduled.has(slot)) this.scheduler.add(slot);
    this.scheduled.add(slot);
  }

  override remove(slot: Slot): void {
    super.remove(slot);
    this.scheduler.delete(slot);
  }

  protected override async load(key: string): Promise<void> {
    // On a host's own HTTP server a member can be back before the start, and must not hear that there is no room.
    if (!this.loaded) throw movingAway();
    while (this.isLoading && !this.find(key)) await nextTurn();
    if (!this.find(key) && !this.isStopping) this.sleeping.wake(key);
    if (!this.find(key) && !this.isStopping)
      await this.dormantStore.take(key, (path) => this.restoreFile(path));
  }

  private async restoreAll(paths: string[]): Promise<void> {
    let sliceEnd = performance.now() + FIRST_SLICE_MS;
    for (const path of paths) {
      if (this.isStopping) break;
      this.restoreFile(path);
      if (performance.now() < sliceEnd) continue;
      await nextTurn();
      sliceEnd = performance.now() + SLICE_MS;
    }
    this.isLoading = false;
    if (this.isStopping) return;
    const since = Date.now();
    this.scheduler.add({ pulse: () => this.slots.size > 0 && this.folder.uptime.extend(since) });
    this.scheduler.add(this.sleeping);
    this.dormantStore.start();
    if (paths.length > 0) this.context.log.info({ rooms: this.census().rooms }, 'Restored the kept rooms');
  }

  /** False, with a line in the log, if the room can't be run. */
  private restoreFile(path: string): boolean {
    return this.folder.read(path, (texts, fileOf) => {
      this.restore(texts, (record) => this.backendOf(record, fileOf(record.id)), 'adopted');
    });
  }

  private backendOf(record: RoomRecord, file: RoomFile): DiskBackend {
    return new DiskBackend(
      { id: record.id, key: record.key },
      file,
      this.health,
      this.dormantStore,
      this.sleeping,
    );
  }
}
