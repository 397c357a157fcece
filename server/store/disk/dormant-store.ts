// Lasting rooms while they are empty. They are on the disk alone: a file for each room, and a small one for each of its
// keys that names that file. A room's file moves between here and the rooms in use, and is never in both places.
import { createHash } from 'node:crypto';
import { mkdir, readdir, readFile, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { RoomContext } from '../../room/context.js';
import type { RoomRecord } from '../../room/record.js';
import { lastingExpiry } from '../../room/record.js';
import { reasonOf } from './health.js';
import { FOLDER_MODE, replaceFile } from './room-file.js';
import { ROOM_SUFFIX, type RoomFolder } from './room-folder.js';

const SWEEP_MS = 3_600_000;
const FILE_NAME = /^[0-9a-f]{32}\.[\w-]+\.room$/;

const hashOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 32);

/** The creator is in the name, so that one listing of the folder counts every address's rooms. */
const nameOf = (id: string, creator = ''): string => `${hashOf(creator)}.${id}${ROOM_SUFFIX}`;

const keysOf = ({ key, access }: RoomRecord): string[] =>
  [key, access?.joinKey, access?.watchKey, access?.name].filter((each) => each !== undefined);

function ignoreMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
  return undefined;
}

export class DormantStore {
  private readonly roomsPath: string;
  private readonly keysPath: string;
  private queue: Promise<unknown> = Promise.resolve();
  private sweeping: Promise<void> | undefined;
  private sweepTimer: NodeJS.Timeout | undefined;
  private isStopped = false;

  constructor(
    private readonly folder: RoomFolder,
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

  /** Moves a room's file here. That comes last, so whenever the process dies, the next start puts it here again. */
  put(id: string, creator: string | undefined, keys: string[]): Promise<void> {
    const name = nameOf(id, creator);
    return this.inTurn(async () => {
      for (const each of [this.roomsPath, this.keysPath])
        await mkdir(each, { recursive: true, mode: FOLDER_MODE });
      for (const key of keys) await replaceFile(this.keyFileOf(key), name, true);
      await rename(this.folder.fileOf(id), join(this.roomsPath, name));
    });
  }

  /** If a room with this key is here, moves its file back and calls `restore`. The room stays here if that fails. */
  async take(key: string, restore: (path: string) => boolean): Promise<void> {
    // A wrong key doesn't join the queue.
    const name = await this.findName(key);
    if (!name) return;
    const record = await this.inTurn(async () => {
      const path = join(this.roomsPath, name);
      const record = this.isStopped ? undefined : this.folder.peek(path);
      if (!record || this.isExpired(record) || !keysOf(record).includes(key)) return undefined;
      const inUse = this.folder.fileOf(record.id);
      await rename(path, inUse);
      if (restore(inUse)) return record;
      await rename(inUse, path);
      return undefined;
    });
    if (record) this.inTurn(() => this.deleteKeys(record)).catch(() => {});
  }

  /** For each room's id, a way to read it where it lies. */
  async list(): Promise<Map<string, () => Promise<RoomRecord | undefined>>> {
    const names = await this.listNames();
    return new Map(names.map((name) => [name.split('.')[1] ?? '', async () => this.read(name)]));
  }

  async find(key: string): Promise<RoomRecord | undefined> {
    const name = await this.findName(key);
    return name === undefined ? undefined : this.read(name);
  }

  /** Calls `use` with the number of rooms here, in all and of one creator. No room comes or goes before it returns. */
  count<Result>(creator: string, use: (all: number, own: number) => Result): Promise<Result> {
    return this.inTurn(async () => {
      const names = await this.listNames();
      const prefix = hashOf(creator);
      return use(names.length, names.filter((name) => name.startsWith(prefix)).length);
    });
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    clearInterval(this.sweepTimer);
    await this.sweeping;
    await this.queue;
  }

  private inTurn<Result>(task: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(task);
    this.queue = result.catch(() => {});
    return result;
  }

  private read(name: string): RoomRecord | undefined {
    const record = this.folder.peek(join(this.roomsPath, name));
    return record && !this.isExpired(record) ? record : undefined;
  }

  /** Deletes the rooms that have expired, and mends the key files of the others. */
  private async sweep(): Promise<void> {
    for (const name of await this.listNames()) {
      if (this.isStopped) return;
      const path = join(this.roomsPath, name);
      await this.inTurn(async () => {
        const record = this.folder.peek(path);
        if (!record) return;
        if (!this.isExpired(record)) return this.mendKeys(record);
        await this.deleteKeys(record);
        await rm(path);
        this.context.log.info({ room: record.id }, 'A lasting room expired');
      });
    }
  }

  private async mendKeys(record: RoomRecord): Promise<void> {
    const name = nameOf(record.id, record.lasting?.creator);
    for (const key of keysOf(record)) {
      if ((await this.findName(key)) === name) continue;
      await mkdir(this.keysPath, { recursive: true, mode: FOLDER_MODE });
      await replaceFile(this.keyFileOf(key), name, true);
      this.context.log.warn(
        { room: record.id },
        "A lasting room's key file was damaged, and is written again",
      );
    }
  }

  private isExpired({ lasting }: RoomRecord): boolean {
    return !!lasting && Date.now() > lastingExpiry(lasting, this.context.config);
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
}
