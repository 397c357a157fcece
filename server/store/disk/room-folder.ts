import {
  closeSync,
  existsSync,
  fstatSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { chmod, mkdir, readdir, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { messageOf } from '../../../shared/errors.js';
import { ConfigError } from '../../config/setting.js';
import type { RoomContext } from '../../room/context.js';
import type { RoomRecord } from '../../room/record.js';
import { LARGE_CHECKPOINT, type StoredTexts } from '../restore.js';
import { lockFolder, type Unlock } from './folder-lock.js';
import {
  chunksOf,
  DamagedFile,
  FILE_MODE,
  FOLDER_MODE,
  parseRoomFile,
  RoomFile,
  TEMPORARY,
} from './room-file.js';
import { Uptime } from './uptime.js';

export const ROOM_SUFFIX = '.room';

/** Beside a large file while its room is being restored. */
const LOADING = '.loading';

/** The watchdog writes a room's key here before it stops its game, in case the process ends over that. */
export const stoppedFileOf = (dataDir: string): string => join(dataDir, 'rooms', 'stopped');

/** For a step that a full or read-only disk may refuse, and that nothing depends on. */
function attempt(step: () => void): void {
  try {
    step();
  } catch {}
}

/** Running out of heap can't be caught. So a marker tells the next start what this one was doing when it died. */
function guardAgainstCrash(marker: string, run: () => void): void {
  try {
    if (existsSync(marker))
      throw new Error('the last start ended while it was reading this room. Raise --max-old-space-size');
    attempt(() => writeFileSync(marker, '', { mode: FILE_MODE }));
    run();
  } finally {
    attempt(() => rmSync(marker));
  }
}

/** The folder of the rooms that are in use, with a file for each, named by the room's id. */
export class RoomFolder {
  readonly path: string;
  readonly uptime: Uptime;
  private opening: Promise<string[]> | undefined;
  private unlock: Unlock | undefined;
  private stoppedKey: string | undefined;

  constructor(private readonly context: Pick<RoomContext, 'config' | 'log'>) {
    this.path = join(context.config.dataDir, 'rooms');
    this.uptime = new Uptime(join(this.path, 'uptime'));
  }

  fileOf(id: string): string {
    return join(this.path, id + ROOM_SUFFIX);
  }

  /** Makes and locks the folder, once, and gives the paths of the rooms' files that it had then. */
  open(): Promise<string[]> {
    this.opening ??= this.prepare();
    return this.opening;
  }

  private async prepare(): Promise<string[]> {
    const { path } = this;
    try {
      await mkdir(path, { recursive: true, mode: FOLDER_MODE });
      // It may have been made by hand, or restored from a backup.
      await chmod(path, FOLDER_MODE);
      this.unlock = await lockFolder(path);
    } catch (error) {
      throw new ConfigError(`--keep-rooms can't use the folder ${path}: ${messageOf(error)}`);
    }
    if (!this.unlock) {
      throw new ConfigError(
        `Another Snakepit keeps its rooms in ${path}. Stop it first, or give this one a --data-dir of its own.`,
      );
    }
    await this.uptime.read();
    attempt(() => {
      const file = stoppedFileOf(this.context.config.dataDir);
      this.stoppedKey = readFileSync(file, 'utf8');
      rmSync(file);
    });
    const files = (await readdir(path, { withFileTypes: true }))
      .filter((entry) => entry.isFile() || entry.isSymbolicLink())
      .map(({ name }) => join(path, name));
    for (const file of files) if (file.endsWith(ROOM_SUFFIX + TEMPORARY)) await rm(file, { force: true });
    return files.filter((file) => file.endsWith(ROOM_SUFFIX));
  }

  /** Throws if the file is damaged; `giveUp` takes that error. It blocks, which is many times quicker for small files. */
  parse(path: string): ReturnType<typeof parseRoomFile> & { size: number; savedAt: number } {
    const descriptor = openSync(path, 'r');
    try {
      const { size, mtimeMs } = fstatSync(descriptor);
      return { ...parseRoomFile(chunksOf(descriptor, size)), size, savedAt: mtimeMs };
    } finally {
      closeSync(descriptor);
    }
  }

  /** Not as a room to run: one whose game is gone must expire too. */
  peek(path: string): RoomRecord | undefined {
    try {
      return JSON.parse(String(this.parse(path).checkpoint)).room;
    } catch (error) {
      if (Object(error).code !== 'ENOENT') this.giveUp(path, error);
      return undefined;
    }
  }

  /** Gives a file's contents to `restore`. False, with a line in the log, if either fails. */
  read(path: string, restore: (texts: StoredTexts, fileOf: (id: string) => RoomFile) => void): boolean {
    try {
      const { checkpoint, entries, isTorn, size, savedAt } = this.parse(path);
      const fileOf = (id: string): RoomFile => {
        if (path !== this.fileOf(id)) throw new Error('it is a copy, or was renamed');
        if (!isTorn) return new RoomFile(path, true).resumeAt(size);
        const fields = { room: id, file: basename(path) };
        this.context.log.warn(
          fields,
          "A room's file is torn. The room goes on from its last whole checkpoint",
        );
        return new RoomFile(path, true);
      };
      const wasStopped = (key: string): boolean => {
        if (key !== this.stoppedKey) return false;
        // A lasting room opens again under its key.
        this.stoppedKey = undefined;
        return true;
      };
      const run = (): void =>
        restore({ checkpoint, entries, downtimeMs: this.uptime.downtimeSince(savedAt), wasStopped }, fileOf);
      if (checkpoint.length > LARGE_CHECKPOINT) guardAgainstCrash(path + LOADING, run);
      else run();
      return true;
    } catch (error) {
      this.giveUp(path, error);
      return false;
    }
  }

  /** Sets a damaged file aside. Any other stays, for a start that has the room's game or a newer release. */
  giveUp(path: string, error: unknown): void {
    const fields = { file: basename(path), reason: messageOf(error) };
    if (error instanceof DamagedFile) {
      this.context.log.error(fields, "A room's file is damaged, and the room is lost");
      attempt(() => renameSync(path, `${path}.damaged`));
    } else this.context.log.error(fields, "A room can't be run, and its file is left for a later start");
  }

  async close(): Promise<void> {
    await this.opening?.catch(() => {});
    await this.uptime.close();
    await this.unlock?.();
  }
}
