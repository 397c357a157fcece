import { join } from 'node:path';
import { type Response, Router } from 'express';
import { messageOf } from '../../shared/errors.js';
import type { ValuesOf } from '../config/setting.js';
import type { Log } from '../log.js';
import { DISK_BLOCK, deleteReplay, fileNameOf, findReplay, isReplayId, listReplays } from './folder.js';
import type { ReplaySource } from './line-writer.js';
import { Recorder, type ReplayWriter } from './recorder.js';
import { replaySettings } from './settings.js';

export { type ReplayWriter, replaySettings };

type ReplayConfig = ValuesOf<typeof replaySettings> & { dataDir: string };

const MEGABYTE = 2 ** 20;
const DAY_MS = 86_400_000;
const FLUSH_MS = 250;
const PRUNE_MS = 600_000;
/** Pruning goes this far below the limit, so that the next write does not start it again. */
const PRUNED_SHARE = 0.9;

function sendNotFound(response: Response): void {
  const error = { code: 'not-found', message: 'There is no such replay. It may have expired.' };
  response.status(404).json({ error });
}

/** Records replays into a folder, keeps it within its limits, and serves them. */
export class ReplayStore {
  private readonly config: ReplayConfig;
  private readonly log: Log;
  private readonly folder: string;
  /** By id. A recorder finishes only after the one that it replaced here. */
  private readonly recorders = new Map<string, Recorder>();
  /** Those with lines for the next flush. */
  private readonly waiting = new Set<Recorder>();
  private readonly closed = new AbortController();
  private readonly pruneTimer: NodeJS.Timeout;
  private flushTimer: NodeJS.Timeout | undefined;
  private pruning: Promise<void> | undefined;
  /** As last counted, plus what this node has written since. */
  private totalBytes = 0;

  constructor(config: ReplayConfig, log: Log) {
    this.config = config;
    this.log = log;
    this.folder = join(config.dataDir, 'replays');
    this.pruneTimer = setInterval(() => this.prune(), PRUNE_MS).unref();
    this.prune();
  }

  pathOf(id: string): string {
    if (!isReplayId(id)) throw new TypeError('A replay id is 22 characters of base64url.');
    return join(this.folder, fileNameOf(id));
  }

  /** Starts a replay, or goes on with one that another node began. */
  open(id: string, source: ReplaySource): ReplayWriter {
    const recorder: Recorder = new Recorder({
      id,
      path: this.pathOf(id),
      ready: this.recorders.get(id)?.suspend() ?? Promise.resolve(),
      onWaiting: () => {
        this.waiting.add(recorder);
        this.flushTimer ??= setTimeout(() => this.flushAll(), FLUSH_MS).unref();
      },
      source,
      mostBytes: this.config.replayFileMb * MEGABYTE,
      onWritten: (bytes) => {
        this.totalBytes += bytes;
        if (this.totalBytes > this.config.replayTotalMb * MEGABYTE) this.prune();
      },
      // The id is all that guards a replay, and an error's text may hold the path.
      onFailure: (reason) => this.log.warn(`A recording stopped: ${reason.replaceAll(id, '…')}`),
      onClosed: () => this.recorders.get(id) === recorder && this.recorders.delete(id),
    });
    this.recorders.set(id, recorder);
    this.totalBytes += DISK_BLOCK;
    return recorder;
  }

  async has(id: string): Promise<boolean> {
    await this.recorders.get(id)?.flush();
    const replay = isReplayId(id) ? await findReplay(this.folder, id) : undefined;
    return !!replay && !this.isExpired(replay.writtenAt);
  }

  routes(): Router {
    return Router().get('/api/replays/:id', async ({ params: { id } }, response) => {
      if (!(await this.has(id))) return sendNotFound(response);
      const headers = {
        'Content-Type': 'text/plain; charset=utf-8',
        'Content-Disposition': `attachment; filename="${fileNameOf(id)}"`,
        'Cache-Control': 'private, no-cache',
      };
      response.sendFile(fileNameOf(id), { root: this.folder, headers, acceptRanges: false }, (error) => {
        if (error && !response.headersSent) sendNotFound(response);
      });
    });
  }

  async close(): Promise<void> {
    this.closed.abort();
    clearInterval(this.pruneTimer);
    clearTimeout(this.flushTimer);
    await Promise.all([this.pruning, ...[...this.recorders.values()].map((recorder) => recorder.end())]);
  }

  private flushAll(): void {
    for (const recorder of this.waiting) void recorder.flush();
    this.waiting.clear();
    this.flushTimer = undefined;
  }

  private isExpired(writtenAt: number): boolean {
    return Date.now() - writtenAt > this.config.replayDays * DAY_MS;
  }

  private prune(): void {
    this.pruning ??= this.deleteOldest()
      .catch((error) => this.log.warn(`Old replays could not be deleted: ${messageOf(error)}`))
      .finally(() => {
        this.pruning = undefined;
      });
  }

  private async deleteOldest(): Promise<void> {
    const countedBefore = this.totalBytes;
    const replays = await listReplays(this.folder, this.closed.signal);
    let total = replays.reduce((sum, { bytes }) => sum + bytes, 0);
    const target = this.config.replayTotalMb * MEGABYTE * PRUNED_SHARE;
    for (const { id, bytes, writtenAt } of replays) {
      if (this.closed.signal.aborted || (total <= target && !this.isExpired(writtenAt))) break;
      this.recorders.get(id)?.fail('replays have reached --replay-total-mb');
      await deleteReplay(this.folder, id);
      total -= bytes;
    }
    this.totalBytes += total - countedBefore;
  }
}
