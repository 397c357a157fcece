import { z } from 'zod';
import type { Log } from '../log.js';
import { type LastingEffect, lastingEffectSchema } from '../room/ending.js';
import type { RoomStore } from '../room/room-store.js';
import type { Storable } from './storable.js';

const MOST_TRIES = 5;
/** It doubles after each failure. */
const FIRST_RETRY_MS = 1000;

/** It is part of the checkpoint's format. */
export const outboxSchema = z.object({
  /** A room's effects are numbered from 1, through all the games of a lasting one. */
  last: z.int(),
  entries: z.array(z.object({ number: z.int(), tries: z.int(), effect: lastingEffectSchema })),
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

  constructor(
    readonly record: OutboxRecord,
    private readonly store: RoomStore,
    private readonly source: Pick<Storable, 'apply' | 'drained'>,
    private readonly log: Log,
  ) {}

  get isEmpty(): boolean {
    return this.record.entries.length === 0;
  }

  add(effect: LastingEffect): void {
    if (this.record.entries.push({ number: ++this.record.last, tries: 0, effect }) === 1) this.start();
  }

  /** Tries the oldest effect, and the others after it. */
  start(): void {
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
  pause(): Promise<void> | undefined {
    this.isPaused = true;
    clearTimeout(this.retryTimer);
    if (this.starting) this.starting.tries -= 1;
    this.starting = undefined;
    return this.running;
  }

  /** For a server that stops, and has no store. */
  abandon(): void {
    for (const entry of [...this.record.entries]) this.giveUp(entry);
  }

  private async apply(entry: Entry): Promise<void> {
    try {
      await this.source.apply(entry.effect, entry.tries > 1);
      this.drop(entry);
    } catch {
      if (entry.tries >= MOST_TRIES) this.giveUp(entry);
      else if (!this.isPaused)
        this.retryTimer = setTimeout(() => this.start(), FIRST_RETRY_MS * 2 ** (entry.tries - 1));
    }
  }

  private giveUp(entry: Entry): void {
    const { info, result, members } = entry.effect;
    const fields = { hook: 'gameEnded', room: info.id, game: info.game, tries: entry.tries, result, members };
    this.log.error(fields, "Gave up on a game's result, which is now in this line alone");
    this.drop(entry);
  }

  private drop(entry: Entry): void {
    this.record.entries = this.record.entries.filter((other) => other !== entry);
    if (this.isEmpty) this.store.commit(() => this.source.drained());
    else this.start();
  }
}
