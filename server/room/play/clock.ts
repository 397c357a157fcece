import type { Tickable } from '../../node/ticker.js';
import type { RoomScope } from '../scope.js';

const SHORTEST_WAKE_MS = 1000 / 60;

/** When a room's ticks are due: at its rate, or in a turn-based game at the wake that it has set. */
export class RoomClock implements Tickable {
  private stopTicks: (() => void) | undefined;
  private wakeTimer: NodeJS.Timeout | undefined;
  /** Since when the ticks have been held up, by a restart or a handover. */
  private heldSince: number | undefined;
  private hasTickWaiting = false;

  constructor(
    private readonly room: RoomScope,
    private readonly onDue: (woke: boolean, pausedSeconds: number) => void,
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

  /** Seconds until the wake. */
  get wakeIn(): number | null {
    return this.wakeAt === null ? null : Math.max(0, this.wakeAt - Date.now()) / 1000;
  }

  /** Starts the ticks, or goes on at the room's new rate. */
  start(): void {
    this.stopTicks?.();
    this.stopTicks = this.room.context.ticker.add(this, this.room.common.tickRate);
  }

  pause(): void {
    this.stopTicks?.();
    this.stopTicks = this.heldSince = undefined;
  }

  stop(): void {
    this.pause();
    clearTimeout(this.wakeTimer);
  }

  stoodStill(ms: number): void {
    if (this.room.members.people > 0) this.heldSince = performance.now() - ms;
  }

  setWake(seconds: number | null): void {
    this.wakeAt = seconds === null ? null : Date.now() + seconds * 1000;
    this.setWakeTimer();
  }

  tick(): void {
    if (this.room.awaitsRematch || this.room.hasNothingToTick) return;
    const { store, expected, cpu, context } = this.room;
    if (!store.holdsLease || expected.holdTicks) this.heldSince ??= performance.now();
    else if (!context.throttle.mustWait(cpu)) store.update(this.playTick);
    else if (!this.hasTickWaiting) {
      this.hasTickWaiting = true;
      this.room.act(this.playTick);
    }
  }

  private readonly playTick = (): void => {
    const { heldSince } = this;
    this.hasTickWaiting = false;
    this.heldSince = undefined;
    if (this.isRunning)
      this.onDue(false, heldSince === undefined ? 0 : (performance.now() - heldSince) / 1000);
  };

  private setWakeTimer(): void {
    const { wakeAt, room } = this;
    clearTimeout(this.wakeTimer);
    if (wakeAt === null) return;
    const wake = (): void => {
      if (this.wakeAt !== wakeAt || !room.isOpen) return;
      // No one should lose a turn to a deploy.
      if (room.expected.holdWake || room.awaitsRematch) this.setWakeTimer();
      else {
        this.wakeAt = null;
        this.onDue(true, 0);
      }
    };
    this.wakeTimer = setTimeout(() => room.act(wake), Math.max(SHORTEST_WAKE_MS, wakeAt - Date.now()));
  }
}
