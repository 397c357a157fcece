import type { Metrics } from '../metrics.js';
import { FairShare, type Share } from './fair-share.js';

/** Rooms of one rate share four timers: few wake-ups, and yet no long run of work. */
const PHASES = [0, 0.25, 0.5, 0.75];
/** A lane that is further behind than this skips ahead, since a burst of ticks leaves players no time to react. */
const CATCH_UP_MS = 250;

export interface Tickable {
  tick(): void;
  /** How many members it is sending to. */
  readonly audience: number;
}

interface Lane {
  readonly period: number;
  readonly phase: number;
  readonly rooms: Map<Tickable, Share>;
  due: number;
  timer: NodeJS.Timeout | undefined;
}

/** The clock of all rooms. Each tick is due at a fixed time, so that lateness never adds up. */
export class Ticker {
  private readonly lanesByRate = new Map<number, Lane[]>();
  private readonly fairShare = new FairShare();

  constructor(private readonly metrics: Pick<Metrics, 'ticked'>) {}

  /** Returns a function that stops the ticks. */
  add(room: Tickable, rate: number): () => void {
    const lane = this.lanesOf(rate).reduce((a, b) => (b.rooms.size < a.rooms.size ? b : a));
    lane.rooms.set(room, this.fairShare.newShare());
    if (!lane.timer) {
      lane.due = nextDue(lane, performance.now());
      this.schedule(lane);
    }
    return () => {
      lane.rooms.delete(room);
      if (lane.rooms.size > 0) return;
      clearTimeout(lane.timer);
      lane.timer = undefined;
    };
  }

  private lanesOf(rate: number): Lane[] {
    const period = 1000 / rate;
    const lanes =
      this.lanesByRate.get(rate) ??
      PHASES.map((phase) => ({ period, phase: period * phase, rooms: new Map(), due: 0, timer: undefined }));
    this.lanesByRate.set(rate, lanes);
    return lanes;
  }

  private schedule(lane: Lane): void {
    clearTimeout(lane.timer);
    lane.timer = setTimeout(() => this.run(lane), Math.max(1, Math.ceil(lane.due - performance.now())));
  }

  private run(lane: Lane): void {
    const { due, period } = lane;
    let now = performance.now();
    for (const [room, share] of lane.rooms) {
      if (!this.fairShare.allows(share, room.audience, period)) continue;
      const start = now;
      room.tick();
      now = performance.now();
      this.fairShare.charge(share, now - start, now);
      this.metrics.ticked(now - start, Math.max(0, now - due));
    }
    lane.due = now - due > Math.max(period, CATCH_UP_MS) ? nextDue(lane, now) : due + period;
    if (lane.rooms.size > 0) this.schedule(lane);
  }
}

function nextDue({ period, phase }: Lane, now: number): number {
  return phase + (Math.floor((now - phase) / period) + 1) * period;
}
