import { SnakepitError } from '../../shared/errors.js';
import type { Answer, SendLimits, Welcome } from '../../shared/events.js';
import { toJson } from './json.js';
import { ignore } from './promises.js';
import { toError } from './server-connection.js';

const MOST_WAITING = 10_000;
/** The server remembers this many answers to asks, to give again after a lost connection. */
const ASK_WINDOW = 16;
/** The share of the socket's rate limit that the outbox may use; turns, positions and signals need the rest. */
const SHARE = 0.6;
const BURST_MS = 500;

export type OutboxEvent = 'publish' | 'send struct' | 'ask';
export type Send = (
  event: OutboxEvent,
  args: unknown[],
  answered: (answer: Answer<{ reply?: unknown }>) => void,
) => void;

interface Message {
  event: OutboxEvent;
  args: unknown[];
  number: number;
  bytes: number;
  settle(error: SnakepitError | undefined, reply?: unknown): void;
}

/**
 * Publishes and asks, in order and within the server's rate limit. Each is kept until it is answered and sent again
 * after a lost connection; its number lets the server drop the repeat.
 */
export class Outbox {
  readonly #unanswered = new Set<Message>();
  readonly #openAsks = new Set<number>();
  #unsent: Message[] = [];
  #last: Promise<unknown> = Promise.resolve();
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** When the rate limit will have made up for what was sent so far. */
  #allowanceUsedUntil = 0;
  #paused = false;
  readonly #send: Send;
  readonly #limits: SendLimits;
  /** The highest numbers that this seat has used. */
  readonly #numbers: { published: number; asked: number };

  constructor(send: Send, limits: SendLimits, numbers: { published: number; asked: number }) {
    this.#send = send;
    this.#limits = limits;
    this.#numbers = numbers;
  }

  /** Resolves to an ask's reply. */
  add(event: OutboxEvent, args: unknown[]): Promise<unknown> {
    const answered = new Promise((resolve, reject) => {
      const json = toJson(args);
      const bytes = new TextEncoder().encode(json).length;
      const { messageBytes } = this.#limits;
      if (bytes > messageBytes) {
        throw new SnakepitError('too-large', `The message has ${bytes} bytes; the limit is ${messageBytes}.`);
      }
      if (this.#unanswered.size >= MOST_WAITING) {
        throw new SnakepitError('rate-limited', `${MOST_WAITING} messages are waiting to go out already.`);
      }
      const isAsk = event === 'ask';
      const message: Message = {
        event,
        // A copy, so that a retry sends what was given, whatever has happened to the object since.
        args: JSON.parse(json),
        number: ++this.#numbers[isAsk ? 'asked' : 'published'],
        bytes,
        settle: (error, reply) => {
          this.#unanswered.delete(message);
          if (error) reject(error);
          else resolve(reply);
          if (isAsk && this.#openAsks.delete(message.number)) this.#flush();
        },
      };
      if (isAsk) this.#openAsks.add(message.number);
      this.#unanswered.add(message);
      this.#unsent.push(message);
      this.#flush();
    });
    this.#last = Promise.allSettled([this.#last, answered]).then(ignore);
    return answered;
  }

  /** Resolves when everything added so far has its answer. */
  settled(): Promise<unknown> {
    return this.#last;
  }

  pause(): void {
    this.#paused = true;
  }

  /** With `again`, after a resume: what was left unanswered goes first. */
  resume(again: boolean): void {
    if (again) this.#unsent = [...this.#unanswered];
    this.#paused = false;
    this.#flush();
  }

  /** For a room that has closed, and can't be asked again. What it never got stays unanswered. */
  settleFrom({ answers, refused }: NonNullable<Welcome['outcomes']>, published: number): void {
    for (const { event, number, settle } of this.#unanswered) {
      const answer = event === 'ask' && answers.find((one) => one.number === number);
      if (answer) settle(answer.refusal && toError(answer.refusal), answer.reply);
      else if (
        event !== 'ask' &&
        number <= published &&
        !refused.some(([a, b]) => a <= number && number <= b)
      )
        settle(undefined);
    }
  }

  fail(error: () => SnakepitError): void {
    clearTimeout(this.#timer);
    this.#unsent = [];
    for (const message of this.#unanswered) message.settle(error());
  }

  #flush(): void {
    while (!this.#paused && !this.#timer && this.#unsent[0]) {
      const { event, args, number, bytes, settle } = this.#unsent[0];
      const [oldestAsk = number] = this.#openAsks;
      if (event === 'ask' && number - oldestAsk >= ASK_WINDOW) return;
      const now = performance.now();
      const early = this.#allowanceUsedUntil - now - BURST_MS;
      if (early > 0) {
        this.#timer = setTimeout(() => {
          this.#timer = undefined;
          this.#flush();
        }, early);
        return;
      }
      this.#unsent.shift();
      const seconds = Math.max(1 / this.#limits.eventsPerSecond, (bytes + 40) / this.#limits.bytesPerSecond);
      this.#allowanceUsedUntil = Math.max(this.#allowanceUsedUntil, now) + (seconds * 1000) / SHARE;
      this.#send(event, [...args, number], (answer) =>
        answer.ok ? settle(undefined, answer.reply) : settle(toError(answer.error)),
      );
    }
  }
}
