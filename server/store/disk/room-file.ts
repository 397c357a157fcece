// A room's file is a journal: a header, then lines of checkpoints and callback entries, each with its CRC-32. Appending
// a checkpoint takes one system call, where replacing the file takes five and a new inode.
import { readSync } from 'node:fs';
import { type FileHandle, open, rename, rm } from 'node:fs/promises';
import { crc32 } from 'node:zlib';

/** Covers the lines. The checkpoints in them have a version of their own. */
const VERSION = 1;
const HEADER = /^snakepit-room (\d+)$/;
const CHECKPOINT = 'room';
const ENTRY = 'call';
/** A file is written afresh when it has grown to this many times its first size, and to `SMALL_FILE`. */
const MOST_GROWTH = 8;
const SMALL_FILE = 512 * 1024;
/** A large room's file grows by no more than its first size and this, so that it stays quick to read. */
const MOST_EXTRA = 4 * 2 ** 20;
/** More than any checkpoint that may be written, and about the most that a string holds. */
const LONGEST_LINE = 500 * 2 ** 20;
const CHUNK = 2 ** 20;
const NEWLINE = 10;

/** The files hold keys and resume tokens. */
export const FILE_MODE = 0o600;
export const FOLDER_MODE = 0o700;
export const TEMPORARY = '.tmp';

/** Both as JSON, which has no line break. */
export interface Contents {
  checkpoint: string | undefined;
  entries: string[];
}

/** The file is not as it was written. Unlike a room that this release can't run, it will never open. */
export class DamagedFile extends Error {}

const sumOf = (text: string | Buffer): string => crc32(text).toString(16).padStart(8, '0');
const lineOf = (kind: string, json: string): string => `${kind} ${sumOf(json)} ${json}\n`;

/** Entries come first, so that no checkpoint is in the file without the callbacks that it counts. */
function linesOf({ checkpoint, entries }: Contents): string {
  const lines = entries.map((entry) => lineOf(ENTRY, entry)).join('');
  return checkpoint === undefined ? lines : lines + lineOf(CHECKPOINT, checkpoint);
}

/** An open file's bytes, a piece at a time. */
export function* chunksOf(descriptor: number, size: number): Iterable<Buffer> {
  for (let left = size; left > 0; ) {
    const chunk = Buffer.allocUnsafe(Math.min(left, CHUNK));
    const read = readSync(descriptor, chunk);
    if (read === 0) return;
    left -= read;
    yield chunk.subarray(0, read);
  }
}

/** Each whole line, and then undefined if the last was not finished. */
function* linesIn(chunks: Iterable<Buffer>): Iterable<Buffer | undefined> {
  let pieces: Buffer[] = [];
  for (const chunk of chunks) {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, start)) {
      const last = chunk.subarray(start, end);
      yield pieces.length > 0 ? Buffer.concat([...pieces, last]) : last;
      pieces = [];
      start = end + 1;
    }
    if (start < chunk.length) pieces.push(chunk.subarray(start));
    if (pieces.length * CHUNK > LONGEST_LINE) throw new DamagedFile('a line has no end');
  }
  if (pieces.length > 0) yield undefined;
}

/**
 * The newest checkpoint and every entry. `isTorn` if the last write was not finished; it is left out. The older
 * checkpoints never reach the heap, which may be far smaller than the file.
 */
export function parseRoomFile(chunks: Iterable<Buffer>): {
  checkpoint: Buffer;
  entries: string[];
  isTorn: boolean;
} {
  const entries: string[] = [];
  let checkpoint: Buffer | undefined;
  let isTorn = false;
  let number = 0;
  for (const line of linesIn(chunks)) {
    isTorn = !line;
    if (!line) break;
    if (++number === 1) checkHeader(line.toString('latin1', 0, 40));
    else {
      const json = line.subarray(14);
      const kind = line.toString('latin1', 0, 4);
      if (![CHECKPOINT, ENTRY].includes(kind) || line.toString('latin1', 4, 14) !== ` ${sumOf(json)} `)
        throw new DamagedFile(`line ${number} fails its checksum`);
      if (kind === ENTRY) entries.push(json.toString());
      else checkpoint = json;
    }
  }
  if (!checkpoint) throw new DamagedFile('it ends before its first checkpoint');
  return { checkpoint, entries, isTorn };
}

function checkHeader(line: string): void {
  const version = HEADER.exec(line)?.[1];
  if (!version) throw new DamagedFile('it has no header');
  if (Number(version) !== VERSION) throw new Error(`its file is of format ${version}, from a newer Snakepit`);
}

/** Leaves the old file or the new, whenever the process dies. With `sync`, so does a power cut. */
export async function replaceFile(path: string, data: string | Buffer, sync: boolean): Promise<void> {
  const temporary = path + TEMPORARY;
  try {
    const file = await open(temporary, 'w', FILE_MODE);
    try {
      await file.writeFile(data);
      if (sync) await file.datasync();
    } finally {
      await file.close();
    }
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    throw error;
  }
}

/** Writes one room's file. Calls must not overlap. */
export class RoomFile {
  private handle: FileHandle | undefined;
  private bytes = 0;
  /** Zero while what the file holds is unknown, as after a write that failed. */
  private mostBytes = 0;

  constructor(
    readonly path: string,
    private exists: boolean,
  ) {}

  /** For a file that was read whole: the next write goes on after these bytes. */
  resumeAt(bytes: number): this {
    this.bytes = bytes;
    this.mostBytes = SMALL_FILE;
    return this;
  }

  get isOpen(): boolean {
    return !!this.handle;
  }

  get needsRewrite(): boolean {
    return this.bytes >= this.mostBytes;
  }

  async rewrite(contents: Contents): Promise<void> {
    const bytes = Buffer.from(`snakepit-room ${VERSION}\n${linesOf(contents)}`);
    this.mostBytes = 0;
    await this.close();
    // A new room has nothing to lose yet, and its maker is waiting.
    await replaceFile(this.path, bytes, this.exists);
    this.exists = true;
    this.bytes = bytes.length;
    this.mostBytes = Math.max(
      SMALL_FILE,
      Math.min(bytes.length * MOST_GROWTH, bytes.length * 2 + MOST_EXTRA),
    );
  }

  async append(contents: Contents): Promise<void> {
    const bytes = Buffer.from(linesOf(contents));
    try {
      this.handle ??= await open(this.path, 'r+');
      for (let done = 0; done < bytes.length; ) {
        done += (await this.handle.write(bytes, done, bytes.length - done, this.bytes + done)).bytesWritten;
      }
      this.bytes += bytes.length;
    } catch (error) {
      this.mostBytes = 0;
      throw error;
    }
  }

  /** Gives the file descriptor back until the next write. Never rejects. */
  async close(): Promise<void> {
    const { handle } = this;
    this.handle = undefined;
    await handle?.close().catch(() => {});
  }
}
