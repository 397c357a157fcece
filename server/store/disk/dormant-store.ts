// Lasting rooms while they are empty. They are on the disk alone: a file for each room, and a small one for each of its
// keys that names that file. A room's file moves between here and the rooms in use, and is never in both places.
import { createHash } from 'node:crypto';
import { mkdir, readdir, readFile, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { RoomContext } from '../../room/context.js';
import type { RoomRecord } from '../../room/record.js';
import { writeCheckpoint } from '../checkpoint.js';
import { type DiskHealth, reasonOf } from './health.js';
import { FOLDER_MODE, parseRoomFile, RoomFile, replaceFile } from './room-file.js';
import { ROOM_SUFFIX, type RoomFolder } from './room-folder.js';

const DAY_MS = 86_400_000;
const SWEEP_MS = 3_600_000;
const RETRY_MS = 2000;
const FILE_NAME = /^[0-9a-f]{32}\.[\w-]+\.room$/;

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 32);

/** The creator is in the name, so that one listing of the folder counts every address's rooms. */
const nameOf = ({ lasting, id }: RoomRecord): string =>
  `${hashOf(lasting?.creator ?? '')}.${id}${ROOM_SUFFIX}`;

const keysOf = ({ key, access }: RoomRecord): string[] =>
  [key, access?.joinKey, access?.watchKey].filter((each) => each !== undefined);

function ignoreMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
  return undefined;
}

export class Shelf {
  private readonly roomsPath: string;
  private readonly keysPath: string;
  /** By each of their keys: rooms that are on their way here, or that the disk has not taken yet. */
  private readonly arriving = new Map<string, RoomRecord>();
  private queue: Promise<unknown> = Promise.resolve();
  private sweeping: Promise<void> | undefined;
  private sweepTimer: NodeJS.Timeout | undefined;
  private retryTimer: NodeJS.Timeout | undefined;
  private isStopped = false;

  constructor(
    private readonly folder: RoomFolder,
    private readonly health: DiskHealth,
    private readonly context: Pick<RoomContext, 'config' | 'log'>,
  ) {
    this.roomsPath = join(folder.path, 'lasting');
    this.keysPath = join(folder.path, 'keys');
  }

  start(): void {
    const sweepOnce = (): void => {
      this.sweeping ??= this.sweep()
        .catch((error) =>
          this.context.log.warn({ reason: reasonOf(error) }, 'Lasting rooms could not be checked for expiry'),
        )
        .finally(() => {
          this.sweeping = undefined;
        });
    };
    this.sweepTimer = setInterval(sweepOnce, SWEEP_MS).unref();
    sweepOnce();
  }

  /** Takes a dormant record. `fileIsFree` settles when nothing else writes to the room's file. */
  put(record: RoomRecord, fileIsFree?: Promise<void>): void {
    for (const key of keysOf(record)) this.arriving.set(key, record);
    void this.inTurn(async () => {
      await fileIsFree;
      await this.store(record);
    });
  }

  /** If a room with this key is here, moves its file back and calls `wake`. The room stays here if that throws. */
  async take(key: string, wake: (record: RoomRecord) => void): Promise<void> {
    // A wrong key doesn't join the queue.
    if (!this.arriving.has(key) && !(await this.findName(key))) return;
    await this.inTurn(async () => {
      const record = this.arriving.get(key) ?? (await this.fetch(key));
      if (!record) return;
      try {
        wake(record);
      } catch (error) {
        if (!this.arriving.has(key)) this.put(record);
        throw error;
      }
      this.forgetArrival(record);
      this.health.forget(record);
      await this.deleteKeys(record).catch(() => {});
    });
  }

  /** Calls `use` with the number of rooms here, in all and of one creator. No room comes or goes before it returns. */
  count<Result>(creator: string, use: (all: number, own: number) => Result): Promise<Result> {
    return this.inTurn(async () => {
      const stored = await this.listNames();
      const names = [...stored, ...[...new Set(this.arriving.values())].map(nameOf)];
      const prefix = hashOf(creator);
      return use(names.length, names.filter((name) => name.startsWith(prefix)).length);
    });
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    clearInterval(this.sweepTimer);
    clearTimeout(this.retryTimer);
    await this.sweeping;
    await this.retry();
  }

  private inTurn<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(task);
    this.queue = result.catch(() => {});
    return result;
  }

  /** The file moves last, so whenever the process dies, the next start finds it in use and puts it here again. */
  private async store(record: RoomRecord): Promise<void> {
    if (this.arriving.get(record.key) !== record) return;
    const [path, name] = [this.folder.fileOf(record.id), nameOf(record)];
    try {
      await new RoomFile(path, true).rewrite({ checkpoint: writeCheckpoint(record), entries: [] });
      for (const each of [this.roomsPath, this.keysPath])
        await mkdir(each, { recursive: true, mode: FOLDER_MODE });
      for (const key of keysOf(record)) await replaceFile(this.keyFileOf(key), name, true);
      await rename(path, join(this.roomsPath, name));
      this.forgetArrival(record);
      this.health.succeeded(record);
    } catch (error) {
      this.health.failed(record, reasonOf(error));
      if (!this.isStopped) this.retryTimer ??= setTimeout(() => void this.retry(), RETRY_MS).unref();
    }
  }

  private retry(): Promise<void> {
    return this.inTurn(async () => {
      this.retryTimer = undefined;
      for (const record of new Set(this.arriving.values())) await this.store(record);
    });
  }

  private async fetch(key: string): Promise<RoomRecord | undefined> {
    const name = await this.findName(key);
    if (!name) return undefined;
    const path = join(this.roomsPath, name);
    const stored = await this.folder.read(path).catch(async (error) => {
      if (error.code !== 'ENOENT') await this.folder.giveUp(path, error);
    });
    if (!stored || this.isExpired(stored.record) || !keysOf(stored.record).includes(key)) return undefined;
    await rename(path, this.folder.fileOf(stored.record.id));
    return stored.record;
  }

  /** Deletes the rooms that have expired, and mends the key files of the others. */
  private async sweep(): Promise<void> {
    for (const name of await this.listNames()) {
      if (this.isStopped) return;
      const path = join(this.roomsPath, name);
      await this.inTurn(async () => {
        let record: RoomRecord;
        try {
          // Not as a room to run: one whose game is gone must expire too.
          record = JSON.parse(parseRoomFile(await readFile(path, 'utf8')).checkpoint).room;
        } catch (error) {
          if (Object(error).code !== 'ENOENT') await this.folder.giveUp(path, error);
          return;
        }
        if (!this.isExpired(record)) return this.mendKeys(record);
        await this.deleteKeys(record);
        await rm(path);
        this.context.log.info({ room: record.id }, 'A lasting room expired');
      });
    }
  }

  private async mendKeys(record: RoomRecord): Promise<void> {
    for (const key of keysOf(record)) {
      if ((await this.findName(key)) === nameOf(record)) continue;
      await mkdir(this.keysPath, { recursive: true, mode: FOLDER_MODE });
      await replaceFile(this.keyFileOf(key), nameOf(record), true);
      this.context.log.warn(
        { room: record.id },
        "A lasting room's key file was damaged, and is written again",
      );
    }
  }

  private isExpired({ lasting }: RoomRecord): boolean {
    return !!lasting && Date.now() > lasting.usedAt + this.context.config.lastingDays * DAY_MS;
  }

  private async listNames(): Promise<string[]> {
    const names = await readdir(this.roomsPath).catch(ignoreMissing);
    return names?.filter((name) => FILE_NAME.test(name)) ?? [];
  }

  private async findName(key: string): Promise<string | undefined> {
    const name = await readFile(this.keyFileOf(key), 'utf8').catch(ignoreMissing);
    return name && FILE_NAME.test(name) ? name : undefined;
  }

  private keyFileOf(key: string): string {
    return join(this.keysPath, hashOf(key));
  }

  private async deleteKeys(record: RoomRecord): Promise<void> {
    for (const key of keysOf(record)) await rm(this.keyFileOf(key), { force: true });
  }

  private forgetArrival(record: RoomRecord): void {
    for (const key of keysOf(record)) if (this.arriving.get(key) === record) this.arriving.delete(key);
  }
}
