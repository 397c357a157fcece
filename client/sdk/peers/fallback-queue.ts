import type { SnakepitError } from '../../../shared/errors.js';
import type { Signaling } from './signaling.js';

/** The share of the socket's allowance that publishes leave, less some for turns and signals. */
const SHARE = 0.35;
const BURST_MS = 500;
const RETRY_MS = 500;

export interface QueuedMessage {
  name: string;
  data: string;
  except: string[];
  /** After this time it is dropped rather than sent; Infinity if it must arrive. */
  expiresAt: number;
  done(): void;
}

/** Channel messages on their way through the server: within its rate, and sent again after a lost link. */
export class FallbackQueue {
  readonly #signaling: Signaling;
  readonly #unanswered = new Set<QueuedMessage>();
  #unsent: QueuedMessage[] = [];
  #hasFailed = false;
  #allowanceUsedUntil = 0;
  #isWaiting = false;

  constructor(signaling: Signaling) {
    this.#signaling = signaling;
    signaling.events.on('closed', () => this.#unsent.splice(0));
  }

  /** Whether what is added now must wait its turn. */
  get isBehind(): boolean {
    return this.#isWaiting;
  }

  add(message: QueuedMessage): void {
    this.#unanswered.add(message);
    this.#unsent.push(message);
    this.#flush();
  }

  #wait(ms: number): void {
    if (this.#isWaiting) return;
    this.#isWaiting = true;
    setTimeout(() => {
      this.#isWaiting = false;
      // All of them again, to keep their order; receivers drop the repeats.
      if (this.#hasFailed) this.#unsent = [...this.#unanswered];
      this.#hasFailed = false;
      this.#flush();
    }, ms);
  }

  #flush(): void {
    const { eventsPerSecond, bytesPerSecond } = this.#signaling.limits;
    while (!this.#isWaiting && this.#unsent[0]) {
      const now = performance.now();
      const early = this.#allowanceUsedUntil - now - BURST_MS;
      if (early > 0) {
        this.#wait(early);
        return;
      }
      const message = this.#unsent.shift() as QueuedMessage;
      const { name, data, except, expiresAt } = message;
      const done = (): void => {
        if (this.#unanswered.delete(message)) message.done();
      };
      if (now > expiresAt) {
        done();
        continue;
      }
      const seconds = Math.max(1 / eventsPerSecond, `${name}${data}${except}`.length / bytesPerSecond);
      this.#allowanceUsedUntil = Math.max(this.#allowanceUsedUntil, now) + (seconds * 1000) / SHARE;
      this.#signaling.request('channel', name, data, except).then(done, ({ code }: SnakepitError) => {
        if (!/^(disconnected|rate-limited|unavailable)$/.test(code)) return done();
        this.#hasFailed = true;
        this.#wait(RETRY_MS);
      });
    }
  }
}
