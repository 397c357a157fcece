import { createHistogram } from 'node:perf_hooks';

/** A move in a turn-based game is late from here on. */
const ANSWER_MS = 250;

export interface Traffic {
  bytesRead: number;
  bytesWritten: number;
}

export interface Figures {
  seconds: number;
  players: number;
  /** Ticks that arrived, over all players, and their share of those that were due. */
  ticks: number;
  tickShare: number;
  /** Only in a turn-based game. `lateMs` and `onTime` are then about the answers to these. */
  moves: number | undefined;
  gamesEnded: number;
  /** A tick is as late as its distance from the one before is longer than the period. */
  lateMs: { median: number; p99: number; max: number };
  /** The share of ticks that were less than half a tick late. */
  onTime: number;
  bytesDown: number;
  bytesUp: number;
  deaths: number;
  callbacks: number;
  refusals: Record<string, number>;
  lostLinks: number;
  /** How much of one core the simulated players took. Near 1, they are the bottleneck. */
  generatorLoad: number;
}

/** What the simulated players have seen since `restart`. */
export class Tally {
  readonly sockets = new Set<Traffic>();
  deaths = 0;
  callbacks = 0;
  lostLinks = 0;
  gamesEnded = 0;
  /** Ticks of a turn-based game, which are not timed. */
  turnTicks = 0;
  private readonly unanswered = new Set<{ at: number }>();
  private refusals: Record<string, number> = {};
  private late = 0;
  private readonly lateMicros = createHistogram();
  private start = this.mark();

  /** `periodMs` is 0 for a turn-based game. */
  constructor(private readonly periodMs: number) {}

  ticked(gapMs: number): void {
    const lateMs = gapMs - this.periodMs;
    this.lateMicros.record(Math.max(1, Math.round(lateMs * 1000)));
    if (lateMs >= this.periodMs / 2) this.late += 1;
  }

  /** Times a move. Call the result when its answer has come. */
  asked(): () => void {
    const move = { at: performance.now() };
    this.unanswered.add(move);
    return () => {
      this.unanswered.delete(move);
      const waitedMs = performance.now() - move.at;
      this.lateMicros.record(Math.max(1, Math.round(waitedMs * 1000)));
      if (waitedMs >= ANSWER_MS) this.late += 1;
    };
  }

  refused(code: string): void {
    this.refusals[code] = (this.refusals[code] ?? 0) + 1;
  }

  restart(): void {
    this.deaths = this.callbacks = this.lostLinks = this.late = this.gamesEnded = this.turnTicks = 0;
    this.refusals = {};
    this.lateMicros.reset();
    this.start = this.mark();
  }

  figures(): Figures {
    const { start, lateMicros, deaths, callbacks, refusals, lostLinks } = this;
    const now = this.mark();
    const elapsed = now.time - start.time;
    const overdue = [...this.unanswered].filter(({ at }) => now.time - at >= ANSWER_MS).length;
    const timed = lateMicros.count + overdue;
    const ticks = this.periodMs ? timed : this.turnTicks;
    const perTick = (total: number): number => (ticks ? total / ticks : 0);
    const late = (percentile: number): number =>
      lateMicros.count ? lateMicros.percentile(percentile) / 1000 : 0;
    return {
      seconds: elapsed / 1000,
      players: this.sockets.size - lostLinks,
      ticks,
      tickShare: this.periodMs ? ticks / ((Math.max(1, this.sockets.size) * elapsed) / this.periodMs) : 1,
      moves: this.periodMs ? undefined : timed,
      gamesEnded: this.gamesEnded,
      lateMs: { median: late(50), p99: late(99), max: late(100) },
      onTime: timed ? (lateMicros.count - this.late) / timed : 0,
      bytesDown: perTick(now.read - start.read),
      bytesUp: perTick(now.written - start.written),
      deaths,
      callbacks,
      refusals,
      lostLinks,
      generatorLoad: (now.cpuMs - start.cpuMs) / elapsed,
    };
  }

  private mark(): { time: number; cpuMs: number; read: number; written: number } {
    const { user, system } = process.cpuUsage();
    const mark = { time: performance.now(), cpuMs: (user + system) / 1000, read: 0, written: 0 };
    for (const { bytesRead, bytesWritten } of this.sockets) {
      mark.read += bytesRead;
      mark.written += bytesWritten;
    }
    return mark;
  }
}
