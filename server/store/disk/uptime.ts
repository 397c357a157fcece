import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import { replaceFile } from './room-file.js';

const VERSION = 1;
const MOST_RUNS = 100;

const fileSchema = z.object({
  version: z.literal(VERSION),
  runs: z.array(z.tuple([z.number(), z.number()])),
});

/**
 * When this folder's server has been running. A waiting room's file may be far older than a crash, and only the time
 * between two runs is downtime. If the record is lost, timers get more time back, never less.
 */
export class Uptime {
  private earlier: [from: number, to: number][] = [];
  private writing: Promise<void> | undefined;

  constructor(private readonly path: string) {}

  async read(): Promise<void> {
    this.earlier = await readFile(this.path, 'utf8')
      .then((text) => fileSchema.parse(JSON.parse(text)).runs.slice(-MOST_RUNS))
      .catch(() => []);
  }

  downtimeSince(savedAt: number): number {
    const ran = this.earlier.reduce((sum, [from, to]) => sum + Math.max(0, to - Math.max(from, savedAt)), 0);
    return Math.max(0, Math.round(Date.now() - savedAt - ran));
  }

  /** Notes that the server has run from then until now. A failure is the rooms' to report. */
  extend(since: number): void {
    const runs = [...this.earlier, [since, Date.now()]];
    this.writing ??= replaceFile(this.path, JSON.stringify({ version: VERSION, runs }), false)
      .catch(() => {})
      .then(() => {
        this.writing = undefined;
      });
  }

  async close(): Promise<void> {
    await this.writing;
  }
}
