import type { Game } from '../game/game.js';
import type { Journal } from '../journal/format.js';
import type { Recorder } from '../journal/recorder.js';
import type { Room } from '../room/room.js';
import type { Known } from './arrivals.js';

/** A journal, and the rules that played all of it. */
export interface Played {
  game: Game;
  journal: Journal;
}

/** A room's journal, and which rules played which part of it. */
export class History {
  /** It ends with the call that threw, which the room has undone since. */
  failed: Played | undefined;
  /** How often the room's state was replaced. */
  loads = 0;
  private readonly recorder: Recorder;
  private eras: { tick: number; game: Game }[];

  constructor(
    private readonly room: Room,
    game: Game,
  ) {
    const { simulation, journal } = room.loop;
    this.recorder = journal as Recorder;
    this.eras = [{ tick: simulation.tick, game }];
  }

  get first(): number {
    const { tick } = this.room.loop.simulation;
    return Math.min(tick, this.recorder.firstTick ?? tick);
  }

  /** The room has another state, or other rules. */
  loaded(game: Game, players?: Known[]): void {
    const { tick } = this.room.loop.simulation;
    this.loads += 1;
    this.recorder.loaded(players);
    this.eras = [...this.eras.filter((era) => era.tick < tick), { tick, game }];
    while (this.eras[1] && this.eras[1].tick <= this.first) this.eras.shift();
  }

  /** The room is back at the state that it had before a call. */
  undone(): void {
    this.loaded((this.eras.at(-1) as { game: Game }).game);
  }

  /** Call it before the call is undone. */
  threw(error: unknown): void {
    this.recorder.failed(error);
    try {
      this.failed = this.around(Infinity);
    } catch {
      // A state that is not JSON has no journal.
      this.failed = undefined;
    }
    this.recorder.loaded();
  }

  /** The part that was played by the same rules as this tick. */
  around(tick: number): Played {
    const { stretches, failure, ...journal } = this.recorder.read();
    const index = Math.max(
      0,
      this.eras.findLastIndex((era) => era.tick <= tick),
    );
    const [{ game, tick: from }, next] = [this.eras[index] as (typeof this.eras)[0], this.eras[index + 1]];
    return {
      game,
      journal: {
        ...journal,
        gameVersion: game.version ?? 1,
        failure: next ? undefined : failure,
        stretches: stretches.filter(
          ({ saved }) => saved.tick >= from && saved.tick < (next?.tick ?? Infinity),
        ),
      },
    };
  }
}
