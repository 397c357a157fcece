import type { Log } from '../../../log.js';
import { type Looks, readLooks, readMove } from './battlesnake-api.js';
import type { Call, Reply } from './calls.js';
import { BotError, request } from './request.js';
import type { BotAddress } from './settings.js';

/** Over all rooms: players must not be able to flood a bot through the server. */
const MOST_IN_FLIGHT = 64;
const LOOKS_LAST_MS = 60_000;
const WARNING_PAUSE_MS = 60_000;

export interface BotReply extends Reply {
  error?: BotError;
}

/** One URL that speaks the Battlesnake API. */
export class WebhookBot {
  looks: Looks | undefined;
  private readonly address: BotAddress;
  private readonly timeout: number;
  private readonly log: Log;
  private inFlight = 0;
  private greetedAt = Number.NEGATIVE_INFINITY;
  private warnedAt = Number.NEGATIVE_INFINITY;

  constructor(address: BotAddress, timeout: number, log: Log) {
    this.address = address;
    this.timeout = timeout;
    this.log = log;
  }

  /** Asks for its looks, unless that was done lately. */
  async greet(signal: AbortSignal): Promise<BotError | undefined> {
    if (performance.now() - this.greetedAt < LOOKS_LAST_MS) return undefined;
    this.greetedAt = performance.now();
    try {
      this.looks = readLooks(await this.send('', undefined, signal));
      return undefined;
    } catch (error) {
      return error as BotError;
    }
  }

  async tell(message: Call['messages'][number], body: string, signal: AbortSignal): Promise<BotReply> {
    const sentAt = performance.now();
    const latency = (): number => Math.round(performance.now() - sentAt);
    try {
      const answer = await this.send(message, body, signal);
      return { shout: '', ...(message === 'move' && readMove(answer)), latency: latency() };
    } catch (error) {
      if (message === 'move' && !signal.aborted) this.warn(error as BotError);
      return { shout: '', latency: latency(), error: error as BotError };
    }
  }

  private async send(path: string, body: string | undefined, signal: AbortSignal): Promise<string> {
    if (this.inFlight >= MOST_IN_FLIGHT)
      throw new BotError('busy', `${MOST_IN_FLIGHT} requests to it are open`);
    const url = new URL(this.address.url);
    if (path) url.pathname = `${url.pathname.replace(/\/+$/, '')}/${path}`;
    this.inFlight++;
    try {
      return await request(url, body, this.timeout, signal);
    } finally {
      this.inFlight--;
    }
  }

  private warn({ message }: BotError): void {
    if (performance.now() - this.warnedAt < WARNING_PAUSE_MS) return;
    this.warnedAt = performance.now();
    this.log.warn(`The bot ${this.address.name} repeats its last move: ${message}.`);
  }
}
