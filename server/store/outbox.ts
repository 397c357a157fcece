import { z } from 'zod';
import type { AccountEffect } from '../accounts/types.js';
import type { RoomContext } from '../room/context.js';
import { type LastingEffect, lastingEffectSchema } from '../room/ending.js';
import type { NewAccountEffect, RoomStore } from '../room/room-store.js';
import { AccountQueue, accountEffectSchema } from './account-queue.js';
import type { Storable } from './storable.js';

const MOST_TRIES = 5;
/** It doubles after each failure. */
const FIRST_RETRY_MS = 1000;

/** It is part of the checkpoint's format. */
export const outboxSchema = z.object({
  /** A room's effects are numbered from 1, through all the games of a lasting one. */
  last: z.int(),
  entries: z.array(z.object({ number: z.int(), tries: z.int(), effect: lastingEffectSchema })),
  forAccounts: z.array(accountEffectSchema).default([]),
});

export type OutboxRecord = z.infer<typeof outboxSchema>;
type Entry = OutboxRecord['entries'][number];

/**
 * A room's effects that must last. Each is stored with the checkpoint that shows its cause, then applied, and only
 * then dropped. A try is stored before it is made, so that an effect which ends its process can't do so for ever.
 */
export class Outbox {
  /** Counted as tried, and waiting for the store. */
  private starting: Entry | undefined;
  private running: Promise<void> | undefined;
  private retryTimer: NodeJS.Timeout | undefined;
  private isPaused = false;
  /** A hook that fails must hold up no save, and a database that is down no hook. Made at its first use. */
  private accountQueue: AccountQueue | undefined;

  constructor(
    readonly record: OutboxRecord,
    private readonly store: RoomStore,
    private readonly source: Pick<Storable, 'id' | 'game' | 'apply' | 'drained'>,
    private readonly context: Pick<RoomContext, 'accounts' | 'log'>,
  ) {}

  get isEmpty(): boolean {
    return this.record.entries.length === 0 && this.record.forAccounts.length === 0;
  }

  add(effect: LastingEffect): void {
    if (this.record.entries.push({ number: ++this.record.last, tries: 0, effect }) === 1) this.next();
  }

  addForAccounts(effect: NewAccountEffect): void {
    this.queue.add({ ...effect, number: ++this.record.last, at: Date.now() } as AccountEffect);
  }

  /** The store has the effects up to that number. */
  stored(upTo: number): void {
    if (this.record.forAccounts.length > 0 && !this.isPaused) this.queue.stored(upTo);
  }

  /** Goes on with what a checkpoint held. */
  start(): void {
    this.stored(this.record.last);
    this.next();
  }

  /** Tries the oldest entry, and the others after it. */
  private next(): void {
    const [entry] = this.record.entries;
    if (!entry || this.isPaused) return;
    if (entry.tries >= MOST_TRIES) {
      this.giveUp(entry);
      return;
    }
    entry.tries += 1;
    this.starting = entry;
    this.store.commit(() => {
      if (this.starting !== entry) return;
      this.starting = undefined;
      this.running = this.apply(entry);
    });
  }

  /** Begins no more tries. Resolves when the one that is under way has settled. */
  pause(): Promise<unknown> | undefined {
    this.isPaused = true;
    clearTimeout(this.retryTimer);
    if (this.starting) this.starting.tries -= 1;
    this.starting = undefined;
    const sending = this.accountQueue?.pause();
    return (this.running ?? sending) && Promise.all([this.running, sending]);
  }

  /** For a server that stops, and has no store. */
  async abandon(): Promise<void> {
    for (const entry of [...this.record.entries]) this.giveUp(entry);
    await this.accountQueue?.flush();
  }

  private get queue(): AccountQueue {
    const { record, source, context, store } = this;
    this.accountQueue ??= new AccountQueue(record.forAccounts, source, context, () => {
      // A repeat is harmless, so this can wait for the next checkpoint.
      store.update(() => {});
      if (this.isEmpty) store.append(() => source.drained());
    });
    return this.accountQueue;
  }

  private async apply(entry: Entry): Promise<void> {
    try {
      await this.source.apply(entry.effect, entry.tries > 1);
      this.drop(entry);
    } catch {
      if (entry.tries >= MOST_TRIES) this.giveUp(entry);
      else if (!this.isPaused)
        this.retryTimer = setTimeout(() => this.next(), FIRST_RETRY_MS * 2 ** (entry.tries - 1));
    }
  }

  private giveUp(entry: Entry): void {
    const { info, result, members } = entry.effect;
    const fields = { hook: 'gameEnded', room: info.id, game: info.game, tries: entry.tries, result, members };
    this.context.log.error(fields, "Gave up on a game's result, which is now in this line alone");
    this.drop(entry);
  }

  private drop(entry: Entry): void {
    this.record.entries = this.record.entries.filter((other) => other !== entry);
    if (this.record.entries.length === 0) this.store.commit(() => this.source.drained());
    else this.next();
  }
}
