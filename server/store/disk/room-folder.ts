import { chmod, mkdir, readdir, readFile, rename, rm, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { messageOf } from '../../../shared/errors.js';
import { ConfigError } from '../../config/setting.js';
import type { RoomContext } from '../../room/context.js';
import { readCheckpoint } from '../checkpoint.js';
import { lockFolder, type Unlock } from './folder-lock.js';
import { DamagedFile, FOLDER_MODE, parseRoomFile, TEMPORARY } from './room-file.js';

export const ROOM_SUFFIX = '.room';

export interface StoredRoom extends ReturnType<typeof readCheckpoint> {
  /** The file's size, unless it is torn. */
  wholeBytes: number | undefined;
  savedAt: number;
}

/** The folder of the rooms that are in use, with a file for each, named by the room's id. */
export class RoomFolder {
  readonly path: string;
  private opening: Promise<string[]> | undefined;
  private unlock: Unlock | undefined;

  constructor(private readonly context: Pick<RoomContext, 'config' | 'games' | 'log'>) {
    this.path = join(context.config.dataDir, 'rooms');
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
    const files = (await readdir(path)).map((name) => join(path, name));
    for (const file of files) if (file.endsWith(ROOM_SUFFIX + TEMPORARY)) await rm(file, { force: true });
    return files.filter((file) => file.endsWith(ROOM_SUFFIX));
  }

  /** Throws if the room can't be opened; `giveUp` takes that error. */
  async read(path: string): Promise<StoredRoom> {
    const { checkpoint, entries, isTorn } = parseRoomFile(await readFile(path, 'utf8'));
    const stored = readCheckpoint(checkpoint, entries, this.context.games);
    if (isTorn) {
      const fields = { room: stored.record.id, file: basename(path) };
      this.context.log.warn(fields, "A room's file is torn. The room goes on from its last whole checkpoint");
    }
    const { size, mtimeMs } = await stat(path);
    return { ...stored, wholeBytes: isTorn ? undefined : size, savedAt: mtimeMs };
  }

  /** Sets a damaged file aside. Any other stays, for a start that has the room's game or a newer release. */
  async giveUp(path: string, error: unknown): Promise<void> {
    const fields = { file: basename(path), reason: messageOf(error) };
    if (error instanceof DamagedFile) {
      this.context.log.error(fields, "A room's file is damaged, and the room is lost");
      await rename(path, `${path}.damaged`).catch(() => {});
    } else this.context.log.error(fields, "A room can't be run, and its file is left for a later start");
  }

  async close(): Promise<void> {
    await this.opening?.catch(() => {});
    await this.unlock?.();
  }
}
