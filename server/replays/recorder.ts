import { constants, type FileHandle, mkdir, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { messageOf } from '../../shared/errors.js';
import { LineWriter, type ReplaySource } from './line-writer.js';

export interface ReplayWriter {
  /** A whole state, which the frames after it build on. */
  state(view: object): void;
  frame(delta: string): void;
  /** Resolves when everything is in the file. It never rejects. */
  end(): Promise<void>;
  /** As `end`, for a recording that goes on later: until then, the file reads as cut. */
  suspend(): Promise<void>;
}

interface RecorderOptions {
  id: string;
  path: string;
  source: ReplaySource;
  mostBytes: number;
  /** Resolves when this node's earlier recorders have finished with the file. */
  ready: Promise<unknown>;
  /** It has lines for the next `flush`. */
  onWaiting(): void;
  onWritten(bytes: number): void;
  onFailure(reason: string): void;
  onClosed(): void;
}

/** A frame, or a function that makes other lines. Checksums depend on the file, so lines are made as they are written. */
type Waiting = string | ((lines: LineWriter) => string);

/** Characters that may wait for a slow disk, besides a whole state. */
const MOST_WAITING = 1 << 20;
/** What a frame's line holds besides the frame. */
const LINE_OVERHEAD = 12;
/** A room that waits for a turn gives its file descriptor back. */
const IDLE_MS = 2000;

/** Gathers one replay's lines in memory; `flush` appends them to its file. */
export class Recorder implements ReplayWriter {
  private readonly options: RecorderOptions;
  private file: FileHandle | undefined;
  private idleTimer: NodeJS.Timeout | undefined;
  private lines: LineWriter | undefined;
  private fileBytes = 0;
  private waiting: Waiting[] = [];
  private waitingSize = 0;
  private hasState = false;
  private writing: Promise<unknown>;
  private isFlushQueued = false;
  private closing: Promise<void> | undefined;

  constructor(options: RecorderOptions) {
    this.options = options;
    this.writing = options.ready;
  }

  state(view: object): void {
    if (this.closing) return;
    // Both are the room's live objects, which will have changed by the time of writing.
    const json = JSON.stringify([this.options.source, view]);
    const now = new Date();
    this.waiting.push((lines) => lines.start(...(JSON.parse(json) as [ReplaySource, object]), now));
    this.hasState = true;
    void this.flush();
  }

  frame(delta: string): void {
    if (this.closing || !this.hasState) return;
    if (this.waiting.push(delta) === 1) this.options.onWaiting();
    this.waitingSize += delta.length + LINE_OVERHEAD;
    if (this.waitingSize > MOST_WAITING) this.fail('the disk does not keep up');
  }

  end(): Promise<void> {
    if (!this.closing && this.hasState) this.waiting.push((lines) => lines.end());
    return this.suspend();
  }

  suspend(): Promise<void> {
    this.closing ??= this.flush()
      .then(() => this.closeFile())
      .finally(this.options.onClosed);
    return this.closing;
  }

  /** Stops for good. What is in the file plays up to there. */
  fail(reason: string): void {
    this.waiting = [];
    this.options.onFailure(reason);
    void this.suspend();
  }

  /** Resolves when all that came before it is in the file. */
  flush(): Promise<unknown> {
    if (this.waiting.length > 0 && !this.isFlushQueued) {
      this.isFlushQueued = true;
      this.writing = this.writing.then(() => this.write()).catch((error) => this.fail(messageOf(error)));
    }
    return this.writing;
  }

  private async write(): Promise<void> {
    const { waiting } = this;
    this.isFlushQueued = false;
    this.waiting = [];
    this.waitingSize = 0;
    if (waiting.length === 0) return;
    const { id, mostBytes, onWritten } = this.options;
    const file = await this.openFile();
    const { size } = await file.stat();
    let text = '';
    if (!this.lines) {
      this.lines = new LineWriter(id, size > 0 ? await file.readFile() : Buffer.alloc(0));
      this.fileBytes = (await file.stat()).size;
      // The node that wrote here before may have crashed in the middle of a line.
      if (size > 0) text = '\n';
    } else if (size !== this.fileBytes) {
      // This node was frozen or cut off, and its frames would land in the middle of the new owner's.
      throw new Error('another node has gone on with it');
    }
    for (const item of waiting) text += typeof item === 'string' ? this.lines.frame(item) : item(this.lines);
    // The lines are ASCII, so a character is a byte.
    const fitting = text.slice(0, Math.max(mostBytes - this.fileBytes, 0));
    await file.appendFile(fitting);
    this.fileBytes += fitting.length;
    onWritten(fitting.length);
    if (fitting.length < text.length) throw new Error('it has reached --replay-file-mb');
  }

  private async openFile(): Promise<FileHandle> {
    const { path } = this.options;
    if (!this.lines) await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    // A file that has expired meanwhile is not made again.
    this.file ??= await open(path, this.lines ? constants.O_WRONLY | constants.O_APPEND : 'a+');
    this.idleTimer ??= setTimeout(() => {
      this.writing = this.writing.then(() => this.closeFile());
    }, IDLE_MS).unref();
    this.idleTimer.refresh();
    return this.file;
  }

  private async closeFile(): Promise<void> {
    const { file } = this;
    clearTimeout(this.idleTimer);
    this.file = this.idleTimer = undefined;
    await file?.close().catch((error) => this.options.onFailure(messageOf(error)));
  }
}
