// Rooms that wait for days with no one connected. They are on the disk alone, so a start reads none of them. Beside
// each room's file is a small one for each of its other keys, and an empty one that says when it must run again.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { mkdir, readdir, rename, rmdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Log } from '../../log.js';
import { aliasesOf, type RoomRecord } from '../../room/record.js';
import { reasonOf } from './health.js';
import { FILE_MODE, FOLDER_MODE } from './room-file.js';
import { ROOM_SUFFIX, type RoomFolder } from './room-folder.js';

const HOUR_MS = 3_600_000;
/** More than the time between two pulses. */
const EARLY_MS = 1500;
const MOST_AT_ONCE = 100;
const HASH = /^[0-9a-f]{32}$/;

const hashOf = (key: string): string => createHash('sha256').update(key).digest('hex').slice(0, 32);
const hourOf = (time: number): number => Math.floor(time / HOUR_MS);

export class SleepingStore {
  private readonly path: string;
  /** The alarms up to the end of `hour`, by their files. Later ones stay on the disk. */
  private readonly alarms = new Map<string, { at: number; hash: string }>();
  private hour = -1;

  constructor(
    private readonly folder: RoomFolder,
    private readonly log: Log,
    /** Runs the room in that file. False if it can't. */
    private readonly restore: (path: string) => boolean,
  ) {
    this.path = join(folder.path, 'asleep');
  }

  /** Moves a room's file here. That comes last, so whenever the process dies, the room is in one place or the other. */
  async put(id: string, key: string, aliases: string[], until: number): Promise<void> {
    const hash = hashOf(key);
    const alarm = this.alarmOf(hash, until);
    await mkdir(dirname(alarm), { recursive: true, mode: FOLDER_MODE });
    await writeFile(alarm, '', { mode: FILE_MODE });
    for (const alias of aliases) await writeFile(this.keyFileOf(alias), hash, { mode: FILE_MODE });
    await rename(this.folder.fileOf(id), join(this.path, hash + ROOM_SUFFIX));
    if (hourOf(until) <= this.hour) this.alarms.set(alarm, { at: until, hash });
  }

  /** Runs the room with this key, if it is here. It blocks, so that two who ask at once get one room. */
  wake(key: string): void {
    const keyFile = this.keyFileOf(key);
    const hash = existsSync(keyFile) ? readFileSync(keyFile, 'utf8') : hashOf(key);
    if (HASH.test(hash)) this.take(hash);
  }

  /** Runs the rooms that are about to be due. */
  pulse(): void {
    const soon = Date.now() + EARLY_MS;
    if (hourOf(soon) !== this.hour) {
      this.hour = hourOf(soon);
      this.readAlarms().catch((error) => this.report(error));
    }
    let left = MOST_AT_ONCE;
    for (const [file, { at, hash }] of this.alarms) {
      if (at > soon) continue;
      if (left-- === 0) return;
      this.alarms.delete(file);
      try {
        if (this.take(hash)) rmSync(file, { force: true });
      } catch (error) {
        this.report(error);
      }
    }
  }

  /** False if the room stays here. */
  private take(hash: string): boolean {
    const path = join(this.path, hash + ROOM_SUFFIX);
    if (!existsSync(path)) return true;
    const record: RoomRecord | undefined = this.folder.peek(path);
    if (!record) return false;
    const inUse = this.folder.fileOf(record.id);
    renameSync(path, inUse);
    if (!this.restore(inUse)) {
      if (existsSync(inUse)) renameSync(inUse, path);
      return false;
    }
    const alarm = this.alarmOf(hash, record.sleepsUntil ?? 0);
    this.alarms.delete(alarm);
    const keyFiles = aliasesOf(record.access ?? {}, record.seats).map((alias) => this.keyFileOf(alias));
    for (const file of [alarm, ...keyFiles]) rmSync(file, { force: true });
    return true;
  }

  private async readAlarms(): Promise<void> {
    const due = join(this.path, 'due');
    for (const hour of existsSync(due) ? await readdir(due) : []) {
      if (!(Number(hour) <= this.hour)) continue;
      const names = await readdir(join(due, hour));
      if (names.length === 0 && Number(hour) < this.hour - 1) await rmdir(join(due, hour));
      for (const name of names) {
        const [at, hash = ''] = name.split('.');
        if (HASH.test(hash)) this.alarms.set(join(due, hour, name), { at: Number(at), hash });
      }
    }
  }

  private alarmOf(hash: string, at: number): string {
    return join(this.path, 'due', String(hourOf(at)), `${Math.floor(at)}.${hash}`);
  }

  private keyFileOf(key: string): string {
    return join(this.path, `${hashOf(key)}.key`);
  }

  private report(error: unknown): void {
    this.log.error(
      { reason: reasonOf(error) },
      'A sleeping room could not be woken. It is tried again within an hour',
    );
  }
}
