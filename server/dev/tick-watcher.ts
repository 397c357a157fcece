import { toJson } from '../game/plain-json.js';
import type { GameLoop } from '../room/play/game-loop.js';
import type { Effect, GameCommand } from '../simulation/commands.js';
import type { SavedSimulation } from '../simulation/simulation.js';
import { TickLog } from './tick-log.js';

/** Enough for the codec to learn how things move. */
export const RECENT_TICKS = 4;
/** A game with a clock has its ticks copied only while someone looks. */
const LOOK_MS = 5000;

/** Notes what one room's ticks do and cost. */
export class TickWatcher {
  readonly log = new TickLog();
  private recent: string[] = [];
  private lookedAt = -Infinity;
  /** The last tick that was noted. */
  private tick: number;
  private spent = { rulesMs: 0, framesMs: 0 };
  /** When the game's code last got control, while a call is under way. */
  private since: number | undefined;
  /** Set from a tick's `observe` until its frames are sent. */
  private isSending = false;

  constructor(private readonly loop: GameLoop) {
    this.tick = loop.simulation.tick;
  }

  /** The last few ticks. The newest is the state as it is now, with any commands since. */
  look(): SavedSimulation[] {
    this.lookedAt = performance.now();
    return [...this.recent.slice(0, -1), toJson(this.loop.simulation.save())].map((text) => JSON.parse(text));
  }

  /** Around a call of the game, which may be inside another. */
  time(work: () => void): void {
    const isOutermost = this.since === undefined;
    this.lap();
    try {
      work();
    } finally {
      this.lap();
      if (isOutermost) this.since = undefined;
    }
  }

  command(command: GameCommand): void {
    const next = this.loop.simulation.tick + 1;
    this.log.command(command.type === 'input' ? Math.max(next, command.tick ?? 0) : next, command);
  }

  observe(effects: readonly Effect[]): void {
    const { tick } = this.loop.simulation;
    const isNewTick = tick !== this.tick;
    if (this.since !== undefined) this.lap();
    this.isSending = isNewTick && this.since !== undefined;
    for (const effect of effects) this.log.effect(isNewTick ? tick : tick + 1, effect);
  }

  /** The room has another state. */
  loaded(): void {
    const { tick } = this.loop.simulation;
    if (tick !== this.tick) this.recent = [];
    this.log.costs = this.log.costs.filter((cost) => cost.tick <= tick);
    this.tick = tick;
    this.isSending = false;
    this.spent = { rulesMs: 0, framesMs: 0 };
  }

  private lap(): void {
    this.spent[this.isSending ? 'framesMs' : 'rulesMs'] +=
      performance.now() - (this.since ?? performance.now());
    if (this.isSending) this.ticked();
    this.since = performance.now();
  }

  private ticked(): void {
    const { simulation, replication, game } = this.loop;
    this.tick = simulation.tick;
    this.log.cost({ tick: this.tick, ...this.spent, bytes: replication?.sentBytes ?? 0 });
    this.isSending = false;
    this.spent = { rulesMs: 0, framesMs: 0 };
    const isWanted = game.turnBased || performance.now() < this.lookedAt + LOOK_MS;
    try {
      this.recent = isWanted ? [...this.recent, toJson(simulation.save())].slice(-RECENT_TICKS) : [];
    } catch {
      // The server's log says what keeps a state from being JSON.
      this.recent = [];
    }
  }
}
