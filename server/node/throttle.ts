// The global of this name is a getter, which every input would call twice.
import { performance } from 'node:perf_hooks';
import { BUSY_SHARE, LEAST_ALLOWANCE } from './fair-share.js';

/** A room may use this much time at once, beyond its allowance, before it counts as heavy. */
export const FREE_MS = 20;
/** A room that has been quick since is soon forgiven. */
const MOST_DEBT_MS = 2 * FREE_MS;
/** A waiting room keeps its turn for this much work. */
const TURN_MS = 5;

/** One room's use of the node's time. */
export class CpuAccount {
  debt = 0;
  chargedAt = 0;
  usedInTurn = 0;
  waiting: { since: number; run(): void }[] | undefined;

  /** How long its oldest work has waited. */
  get delayMs(): number {
    return this.waiting?.[0] ? performance.now() - this.waiting[0].since : 0;
  }
}

/**
 * Keeps heavy rooms from holding the others up. A game's call can't be interrupted, so after one the node takes a
 * rest from all heavy rooms, and they take turns in the time that is left. Their work waits, and keeps its order.
 */
export class Throttle {
  private restUntil = 0;
  private readonly turns = new Set<CpuAccount>();
  private isScheduled = false;

  charge(account: CpuAccount, took: number, audience: number, now: number): void {
    const allowed = (now - took - account.chargedAt) * LEAST_ALLOWANCE * Math.max(1, audience);
    account.debt = Math.min(MOST_DEBT_MS, Math.max(0, account.debt - Math.max(0, allowed)) + took);
    account.chargedAt = now;
    account.usedInTurn += took;
    if (account.debt > FREE_MS)
      this.restUntil = Math.max(this.restUntil, now - took - FREE_MS) + took / BUSY_SHARE;
  }

  mustWait({ waiting, debt }: CpuAccount): boolean {
    return !!waiting || (debt > FREE_MS && (this.turns.size > 0 || performance.now() < this.restUntil));
  }

  wait(account: CpuAccount, run: () => void): void {
    account.waiting ??= [];
    account.waiting.push({ since: performance.now(), run });
    this.turns.add(account);
    this.schedule();
  }

  /** `wait` for a caller that goes on in a promise. */
  turn(account: CpuAccount): Promise<void> {
    return new Promise((resolve) => this.wait(account, resolve));
  }

  private schedule(): void {
    if (this.isScheduled || this.turns.size === 0) return;
    this.isScheduled = true;
    const restMs = this.restUntil - performance.now();
    if (restMs > 0) setTimeout(this.next, restMs).unref();
    else setImmediate(this.next);
  }

  /** One piece of work for each turn of the event loop, since some of it goes on in a promise. */
  private readonly next = (): void => {
    this.isScheduled = false;
    const task = performance.now() < this.restUntil ? undefined : this.take();
    this.schedule();
    task?.run();
  };

  private take(): { run(): void } | undefined {
    for (const account of this.turns) {
      const isTurnOver = account.usedInTurn > TURN_MS;
      const task = isTurnOver ? undefined : account.waiting?.shift();
      if (task && account.waiting?.length) return task;
      this.turns.delete(account);
      account.usedInTurn = 0;
      if (isTurnOver) this.turns.add(account);
      else {
        account.waiting = undefined;
        return task;
      }
    }
    return undefined;
  }
}
