import type { Metrics } from '../metrics.js';
import { FairShare, type Share } from './fair-share.js';

/** Rooms of one rate share up to four timers, called lanes, which are due at these parts of the period. */
const PHASES = [0, 0.25, 0.5, 0.75];
/** One lane is filled before the next is begun, since each wake-up finds cold caches. At high rates it holds less. */
const FULL_MS = 4;
/** A lane gives rooms up once it is twice full, and takes this many times as long as another. */
const UNEVEN = 1.5;
/** A lane that is further behind than this skips ahead, since a burst of ticks leaves players no time to react. */
const CATCH_UP_MS = 250;

export interface Tickable {
  tick(): void;
  /** How many members it is sending to. */
  readonly audience: number;
}

interface Place {
  readonly share: Share;
  /** A room that has changed lanes gets its next tick late, never early. */
  readonly notBefore: number;
}

interface Lane {
  readonly rate: number;
  readonly period: number;
  readonly phase: number;
  readonly fullMs: number;
  readonly rooms: Map<Tickable, Place>;
  /** The usual time of all its rooms' ticks. */
  cost: number;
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
    const lanes = this.lanesOf(rate);
    this.enter(laneToFill(lanes), room, { share: this.fairShare.newShare(), notBefore: 0 });
    return () => {
      for (const lane of lanes) leave(lane, room);
    };
  }

  private lanesOf(rate: number): Lane[] {
    const lanes = this.lanesByRate.get(rate) ?? PHASES.map((part) => newLane(rate, part));
    this.lanesByRate.set(rate, lanes);
    return lanes;
  }

  private enter(lane: Lane, room: Tickable, place: Place): void {
    lane.rooms.set(room, place);
    lane.cost += place.share.cost;
    if (lane.timer) return;
    lane.due = nextDue(lane, performance.now());
    this.schedule(lane);
  }

  private schedule(lane: Lane): void {
    clearTimeout(lane.timer);
    lane.timer = setTimeout(() => this.run(lane), Math.max(1, Math.ceil(lane.due - performance.now())));
  }

  private run(lane: Lane): void {
    const { due, period } = lane;
    let now = performance.now();
    let cost = 0;
    for (const [room, { share, notBefore }] of lane.rooms) {
      cost += share.cost;
      if (due < notBefore || !this.fairShare.allows(share, room.audience, period)) continue;
      const start = now;
      room.tick();
      now = performance.now();
      this.fairShare.charge(share, now - start, now);
      this.metrics.ticked(now - start, Math.max(0, now - due));
    }
    lane.due = now - due > Math.max(period, CATCH_UP_MS) ? nextDue(lane, now) : due + period;
    lane.cost = lane.rooms.size > 0 ? cost : 0;
    if (lane.cost > 2 * lane.fullMs) this.relieve(lane);
    if (lane.rooms.size > 0) this.schedule(lane);
  }

  /** The newest rooms go first. None goes to a lane that would then be the longer, so none goes back and forth. */
  private relieve(lane: Lane): void {
    const lanes = this.lanesOf(lane.rate);
    if (lane.cost <= UNEVEN * cheapest(lanes).cost) return;
    for (const [room, { share }] of [...lane.rooms].reverse()) {
      if (lane.cost <= lane.fullMs) return;
      const other = laneToFill(lanes);
      if (other.cost + share.cost > lane.cost - share.cost) continue;
      leave(lane, room);
      this.enter(other, room, { share, notBefore: lane.due });
    }
  }
}

function newLane(rate: number, part: number): Lane {
  const period = 1000 / rate;
  // Twice full, it still ends before the next lane is due.
  const fullMs = Math.min(FULL_MS, period / PHASES.length / 2);
  return { rate, period, phase: period * part, fullMs, rooms: new Map(), cost: 0, due: 0, timer: undefined };
}

const cheapest = (lanes: Lane[]): Lane => lanes.reduce((a, b) => (b.cost < a.cost ? b : a));

const laneToFill = (lanes: Lane[]): Lane =>
  lanes.find(({ cost, fullMs }) => cost < fullMs) ?? cheapest(lanes);

function leave(lane: Lane, room: Tickable): void {
  lane.cost -= lane.rooms.get(room)?.share.cost ?? 0;
  lane.rooms.delete(room);
  if (lane.rooms.size > 0) return;
  clearTimeout(lane.timer);
  lane.timer = undefined;
  lane.cost = 0;
}

function nextDue({ period, phase }: Lane, now: number): number {
  return phase + (Math.floor((now - phase) / period) + 1) * period;
}
