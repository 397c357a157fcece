import { z } from 'zod';
import type { AccountEffect } from '../accounts/types.js';
import { hasCode } from '../refusal.js';
import type { RoomContext } from '../room/context.js';

/** Of JSON: about 20,000 small saves. All of it is in each of the room's checkpoints. */
const MOST_WAITING_BYTES = 2 * 2 ** 20;
const BATCH = 500;
const RETRY_MS = 1000;
const QUIET_MS = 10_000;

/** It is part of the checkpoint's format. The database checks the rest. */
export const accountEffectSchema = z.looseObject({
  type: z.string(),
  number: z.int(),
  at: z.number(),
}) as unknown as z.ZodType<AccountEffect>;

const bytesOf = (effects: AccountEffect[]): number =>
  effects.reduce((sum, effect) => sum + JSON.stringify(effect).length, 0);

const accountsOf = (effect: AccountEffect): string[] =>
  effect.type === 'report' ? effect.ranking.flat().flatMap(({ account }) => account ?? []) : [effect.account];

/**
 * The part of a room's outbox that goes to the database. An effect is sent only once a stored checkpoint holds it, and
 * the database ignores a number that it has seen. So it counts exactly once, whenever the node dies.
 */
export class AccountQueue {
  private bytes: number;
  private storedUpTo = 0;
  private sending: Promise<void> | undefined;
  private retryTimer: NodeJS.Timeout | undefined;
  private isPaused = false;
  private readonly onApplied = new Map<number, () => void>();
  private unlogged = 0;
  private quietUntil = 0;

  constructor(
    /** Oldest first. It is the checkpoint's own list. */
    private readonly effects: AccountEffect[],
    private readonly room: { id: string; game: string },
    private readonly context: Pick<RoomContext, 'accounts' | 'log'>,
    private readonly applied: () => void,
  ) {
    this.bytes = bytesOf(effects);
  }

  add(effect: AccountEffect): void {
    const bytes = bytesOf([effect]);
    if (this.bytes + bytes > MOST_WAITING_BYTES) {
      this.overflow(effect);
      return;
    }
    this.bytes += bytes;
    this.effects.push(effect);
    const applied = new Promise<void>((resolve) => this.onApplied.set(effect.number, resolve));
    for (const account of accountsOf(effect)) this.context.accounts.owe(account, applied);
  }

  /** A checkpoint with the effects up to that number is stored. */
  stored(upTo: number): void {
    this.storedUpTo = upTo;
    this.send();
  }

  /** Sends no more. Resolves when the batch that is under way has settled. */
  pause(): Promise<void> | undefined {
    this.isPaused = true;
    clearTimeout(this.retryTimer);
    for (const resolve of this.onApplied.values()) resolve();
    return this.sending;
  }

  /** For a server that stops, and has no store: one last try, and then the log. */
  async flush(): Promise<void> {
    await this.pause();
    while (this.effects.length > 0 && (await this.apply(this.effects.slice(0, BATCH))));
    if (this.effects.length === 0) return;
    this.context.log.error(
      { room: this.room.id, game: this.room.game, effects: this.effects.map(withoutKey) },
      'The database did not take these effects, which are now in this line alone',
    );
  }

  private send(): void {
    const [first] = this.effects;
    if (!first || first.number > this.storedUpTo || this.sending || this.retryTimer || this.isPaused) return;
    // After the present work, so that one batch has all of a tick's effects.
    this.sending = Promise.resolve()
      .then(() => this.apply(this.effects.slice(0, BATCH).filter(({ number }) => number <= this.storedUpTo)))
      .then((isApplied) => {
        this.sending = undefined;
        if (this.isPaused) return;
        if (isApplied) {
          this.applied();
          this.send();
        } else this.retryTimer = setTimeout(() => this.retry(), RETRY_MS);
      });
  }

  private retry(): void {
    this.retryTimer = undefined;
    this.send();
  }

  /** False if it must be tried again. The database has logged why. */
  private async apply(batch: AccountEffect[]): Promise<boolean> {
    const { id: room, game } = this.room;
    const { accounts, log } = this.context;
    try {
      const { dropped } = await accounts.store.apply(room, game, batch);
      for (const reason of new Set(dropped.map(({ reason }) => reason))) log.error({ room, game }, reason);
    } catch (err) {
      if (!hasCode(err, 'bad-request')) return false;
      log.error({ err, room, game }, "The database refused a room's effects");
    }
    this.bytes -= bytesOf(this.effects.splice(0, batch.length));
    for (const { number } of batch) {
      this.onApplied.get(number)?.();
      this.onApplied.delete(number);
    }
    return true;
  }

  private overflow({ type }: AccountEffect): void {
    this.unlogged += 1;
    if (performance.now() < this.quietUntil) return;
    this.context.log.error(
      { room: this.room.id, game: this.room.game, dropped: this.unlogged },
      `A ${type} was dropped: at most ${MOST_WAITING_BYTES} bytes of a room's effects may wait for the database`,
    );
    this.quietUntil = performance.now() + QUIET_MS;
    this.unlogged = 0;
  }
}

/** No room's key reaches the log. */
const withoutKey = (effect: AccountEffect): object => ({ ...effect, key: undefined });
