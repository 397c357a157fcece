import type { Tickable } from '../../node/ticker.js';
import type { Member } from '../members.js';
import type { RoomScope } from '../scope.js';

/** How long a room waits for members that are on their way to another node. */
export const RETURN_MS = 2000;
const SHORTEST_WAKE_MS = 1000 / 60;

/** When a room's ticks are due: at its rate, or in a turn-based game at the wake that it has set. */
export class RoomClock implements Tickable {
  private stopTicks: (() => void) | undefined;
  private wakeTimer: NodeJS.Timeout | undefined;
  private awaited: { members: Member[]; until: number } | undefined;

  constructor(
    private readonly room: RoomScope,
    private readonly onDue: (woke: boolean) => void,
    /** In milliseconds since 1970, so that it holds on another node. */
    public wakeAt: number | null,
  ) {
    this.setWakeTimer();
  }

  get audience(): number {
    return this.room.members.subscribers.length;
  }

  get isRunning(): boolean {
    return !!this.stopTicks;
  }

  /** Starts the ticks, or goes on at the room's new rate. */
  start(): void {
    this.stopTicks?.();
    const { context, common, changes } = this.room;
    this.stopTicks = context.ticker.add(this, common.tickRate, changes.store.phase);
  }

  pause(): void {
    this.stopTicks?.();
    this.stopTicks = undefined;
  }

  stop(): void {
    this.pause();
    clearTimeout(this.wakeTimer);
  }

  wakeIn(seconds: number | null): void {
    this.wakeAt = seconds === null ? null : Date.now() + seconds * 1000;
    this.setWakeTimer();
  }

  /** Holds the ticks until these members are back, so that they miss none. */
  waitFor(members: Member[]): void {
    const earlier = this.awaited?.members.filter(({ holdTimer }) => holdTimer) ?? [];
    this.awaited = { members: [...earlier, ...members], until: performance.now() + RETURN_MS };
  }

  tick(): void {
    if (this.room.changes.store.isSure() && !this.isWaiting()) this.onDue(false);
  }

  private setWakeTimer(): void {
    const { wakeAt, room } = this;
    clearTimeout(this.wakeTimer);
    if (wakeAt === null) return;
    const wake = (): void => {
      if (this.wakeAt !== wakeAt || !room.isOpen) return;
      // No one should lose a turn to a deploy.
      if (this.isWaiting()) this.setWakeTimer();
      else {
        this.wakeAt = null;
        this.onDue(true);
      }
    };
    this.wakeTimer = setTimeout(
      () => room.changes.make(wake),
      Math.max(SHORTEST_WAKE_MS, wakeAt - Date.now()),
    );
  }

  private isWaiting(): boolean {
    const { awaited } = this;
    if (awaited && performance.now() < awaited.until && awaited.members.some(({ holdTimer }) => holdTimer))
      return true;
    this.awaited = undefined;
    return false;
  }
}
