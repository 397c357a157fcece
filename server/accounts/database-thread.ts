import { Worker } from 'node:worker_threads';
import { messageOf, SnakepitError } from '../../shared/errors.js';
import type { DatabaseAddress } from '../config/database-url.js';
import { ConfigError } from '../config/setting.js';
import type { Log } from '../log.js';
import { builtFolder } from '../package-info.js';
import { halt, haltAtExit, newHaltFlag } from './halt.js';
import { LIMITS } from './limits.js';
import { monotonicMs, type Operations, type Reply, type Request, type ThreadData } from './messages.js';

/** So that a thread which dies at its start is not started for every call. */
const RESTART_MS = 500;
const WARNING_MS = 30_000;

interface Waiting {
  chars: number;
  settle(reply: Omit<Reply, 'id'>): void;
}

type ResultOf<Name extends keyof Operations> = Awaited<ReturnType<Operations[Name]>>;

/** Players may see this, so it names no cause. The log does. */
const unavailable = (): SnakepitError =>
  new SnakepitError('unavailable', 'The database is unavailable. Try again in a moment.');

/** The worker thread that runs the queries: calls to it, with a time limit and a bound on how many wait. */
export class DatabaseThread {
  readonly #script: string;
  readonly #address: DatabaseAddress;
  readonly #log: Log;
  readonly #callMs: number;
  /** A call that has timed out stays here until the thread answers, since it takes up room there. */
  readonly #waiting = new Map<number, Waiting>();
  #waitingChars = 0;
  #lastId = 0;
  #worker: Worker | undefined;
  #diedAt = -Infinity;
  #warnedAt = -Infinity;
  #isFailing = false;
  #closing: Promise<void> | undefined;

  constructor(address: DatabaseAddress, log: Log, callMs: number) {
    const script = builtFolder('server/accounts/sql/worker.js');
    if (!script) {
      throw new ConfigError(
        'A database needs the installed snakepit package. Leave it out of the bundle, or turn the database off.',
      );
    }
    this.#script = script;
    this.#address = address;
    this.#log = log;
    this.#callMs = callMs;
  }

  get wasUsed(): boolean {
    return this.#lastId > 0;
  }

  /** Gives the cause if the database is down, and throws for one that cannot be used. A migration may take long. */
  async open(): Promise<string | undefined> {
    const { result, failure } = await this.#send('open', '[]', Infinity);
    if (typeof result === 'string') throw new ConfigError(result);
    return failure;
  }

  async call<Name extends keyof Operations>(
    name: Name,
    ...args: Parameters<Operations[Name]>
  ): Promise<ResultOf<Name>> {
    if (this.#closing) throw unavailable();
    const { result, refusal, failure } = await this.#send(name, JSON.stringify(args), this.#callMs);
    if (refusal) throw new SnakepitError(refusal.code, refusal.message);
    this.noteOutcome(failure);
    if (failure !== undefined) throw unavailable();
    return result as ResultOf<Name>;
  }

  /** An outage costs the log two lines in half a minute at most, however many calls it fails. */
  noteOutcome(failure: string | undefined): void {
    if (failure === undefined) {
      if (this.#isFailing) this.#log.info(`The database answers again: ${this.#address.place}.`);
      this.#isFailing = false;
    } else if (monotonicMs() - this.#warnedAt >= WARNING_MS) {
      this.#log.warn(`The database is unavailable: ${this.#address.place}: ${failure}`);
      this.#warnedAt = monotonicMs();
      this.#isFailing = true;
    }
  }

  close(): Promise<void> {
    this.#closing ??= this.#stop();
    return this.#closing;
  }

  async #stop(): Promise<void> {
    const worker = this.#worker;
    if (!worker) return;
    await this.#send('close', '[]', this.#callMs);
    halt(worker);
    await worker.terminate();
  }

  #send(name: keyof Operations, args: string, ms: number): Promise<Omit<Reply, 'id'>> {
    const isFull =
      this.#waiting.size >= LIMITS.waitingCalls || this.#waitingChars + args.length > LIMITS.waitingChars;
    if (isFull && name !== 'close') return Promise.resolve({ failure: 'too many calls are waiting for it' });
    if (!this.#worker && monotonicMs() - this.#diedAt < RESTART_MS)
      return Promise.resolve({ failure: 'its thread has ended' });
    this.#worker ??= this.#start();

    const request: Request = { id: ++this.#lastId, name, args, deadline: monotonicMs() + ms };
    this.#worker.postMessage(request);
    this.#waitingChars += args.length;
    return new Promise((resolve) => {
      // The timer also keeps the process alive for the answer, which the thread does not.
      const timer = setTimeout(resolve, Math.min(ms, 2 ** 31 - 1), { failure: `no answer in ${ms} ms` });
      const settle: Waiting['settle'] = (reply) => {
        clearTimeout(timer);
        resolve(reply);
      };
      this.#waiting.set(request.id, { chars: args.length, settle });
    });
  }

  #start(): Worker {
    const workerData: ThreadData = { address: this.#address, haltFlag: newHaltFlag() };
    // The program's own flags, such as a loader or --input-type, are not for this thread.
    const worker = new Worker(this.#script, { workerData, execArgv: [] });
    haltAtExit(worker, workerData.haltFlag);
    let failure = 'its thread has ended';
    worker.on('message', (text: string) => this.#settle(JSON.parse(text)));
    worker.on('error', (error) => {
      failure = `its thread has ended: ${messageOf(error)}`;
    });
    worker.on('exit', () => {
      this.#worker = undefined;
      this.#diedAt = monotonicMs();
      for (const id of this.#waiting.keys()) this.#settle({ id, failure });
    });
    worker.unref();
    return worker;
  }

  #settle(reply: Reply): void {
    const waiting = this.#waiting.get(reply.id);
    if (!waiting) return;
    this.#waiting.delete(reply.id);
    this.#waitingChars -= waiting.chars;
    waiting.settle(reply);
  }
}
