import { monotonicMs } from '../messages.js';
import type { Dropped } from '../types.js';
import type { Connection } from './connection.js';
import { applyBatches, type Batch } from './effects.js';
import type { Db } from './tables.js';

/** Effects wait this long for others to share their transaction. Nobody watches them wait. */
const GATHER_MS = 25;
/** Bounds a transaction, which holds all other writes up. An effect weighs 1. */
const MOST_WEIGHT = 500;
const JOB_WEIGHT = 5;

type Work = { batch: Batch } | { run(db: Db): Promise<unknown> };
type Job = Work & {
  weight: number;
  deadline: number;
  resolve(result: unknown): void;
  reject(error: unknown): void;
};

async function runJobs(db: Db, jobs: Job[]): Promise<Map<Job, unknown>> {
  const results = new Map<Job, unknown>();
  let batches: (Job & { batch: Batch })[] = [];
  const applyGathered = async (): Promise<void> => {
    if (batches.length === 0) return;
    const dropped = await applyBatches(
      db,
      batches.map(({ batch }) => batch),
    );
    for (const [index, job] of batches.entries()) results.set(job, dropped[index]);
    batches = [];
  };
  for (const job of jobs) {
    if ('batch' in job) {
      batches.push(job);
    } else {
      await applyGathered();
      results.set(job, await job.run(db));
    }
  }
  await applyGathered();
  return results;
}

/** Group commit: the writes that come while a transaction runs share the next, in the order of their coming. */
export class Writer {
  readonly #connection: Connection;
  readonly #queue: Job[] = [];
  #weight = 0;
  #timer: NodeJS.Timeout | undefined;
  #isCommitting = false;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** `run` may be run again, after its transaction has failed. */
  write<Result>(deadline: number, run: (db: Db) => Promise<Result>): Promise<Result> {
    return this.#add({ run }, JOB_WEIGHT, deadline) as Promise<Result>;
  }

  apply(deadline: number, batch: Batch): Promise<Dropped[]> {
    return this.#add({ batch }, batch.effects.length, deadline) as Promise<Dropped[]>;
  }

  #add(work: Work, weight: number, deadline: number): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#queue.push({ ...work, weight, deadline, resolve, reject });
      this.#weight += weight;
      this.#schedule();
    });
  }

  #schedule(): void {
    if (this.#isCommitting || this.#queue.length === 0) return;
    if (this.#weight < MOST_WEIGHT && this.#queue.every((job) => 'batch' in job)) {
      this.#timer ??= setTimeout(() => this.#start(), GATHER_MS);
    } else {
      this.#start();
    }
  }

  /** By way of the event loop, so that the reads and writes which have come meanwhile are seen first. */
  #start(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#isCommitting = true;
    setImmediate(async () => {
      await this.#commit(this.#take());
      this.#isCommitting = false;
      this.#schedule();
    });
  }

  #take(): Job[] {
    const jobs: Job[] = [];
    const now = monotonicMs();
    for (let weight = 0; weight < MOST_WEIGHT; ) {
      const job = this.#queue.shift();
      if (!job) break;
      this.#weight -= job.weight;
      if (job.deadline < now) {
        job.reject(new Error('its turn came too late'));
      } else {
        jobs.push(job);
        weight += job.weight;
      }
    }
    return jobs;
  }

  async #commit(jobs: Job[]): Promise<void> {
    if (jobs.length === 0) return;
    try {
      const results = await this.#connection.write((db) => runJobs(db, jobs));
      for (const [job, result] of results) job.resolve(result);
    } catch (error) {
      if (jobs.length === 1 || this.#connection.isOutage(error)) {
        for (const job of jobs) job.reject(error);
        return;
      }
      // Halving finds the job that is at fault, and lets the others through.
      await this.#commit(jobs.slice(0, jobs.length >> 1));
      await this.#commit(jobs.slice(jobs.length >> 1));
    }
  }
}
