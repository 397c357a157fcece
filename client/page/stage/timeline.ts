import type { Direction, Snake, SnakeState } from '../../sdk/index.js';
import { RoundRecord } from './round-record.js';

const byId = (snakes: Snake[]): ReadonlyMap<string, Snake> =>
  new Map(snakes.map((snake) => [snake.id, snake]));
const teamsIn = ({ match }: SnakeState): ReadonlyMap<string, number> =>
  new Map(match?.players.flatMap(({ id, team }) => (team === undefined ? [] : [[id, team]])));
const NOBODY = byId([]);

/** The SDK's clock is never further behind than this and a tick. */
const KEPT_MS = 300;

/** A snake on its way from one tick to the next. */
export interface Motion {
  snake: Snake;
  before: Snake | undefined;
  /** From 0 to 1. */
  progress: number;
  facing: Direction;
}

/** The newest state, and the snakes of the few ticks before it, between which the picture glides. */
export class Timeline {
  snakes: ReadonlyMap<string, Snake>;
  /** By player; empty in a room without teams. */
  teams: ReadonlyMap<string, number>;
  readonly round = new RoundRecord();
  /** Newest first; none after a jump. */
  private earlier: ReadonlyMap<string, Snake>[] = [];
  private arrivedAt = Number.NEGATIVE_INFINITY;

  /** `clock` gives the tick to draw, with its fraction. Without it, a glide begins when its state comes. */
  constructor(
    public state: SnakeState,
    public tickMs: number,
    private readonly clock?: () => number,
  ) {
    this.snakes = byId(state.snakes);
    this.teams = teamsIn(state);
    this.round.note(state);
  }

  /** The snakes of one tick earlier. */
  get before(): ReadonlyMap<string, Snake> {
    return this.earlier[0] ?? NOBODY;
  }

  /** Takes the newest state, and says whether it is the very next tick, to which the picture can glide. */
  show(state: SnakeState, now: number): boolean {
    const { tick, width, height } = this.state;
    const glides = state.tick === tick + 1 && state.width === width && state.height === height;
    this.earlier = glides ? [this.snakes, ...this.earlier].slice(0, 2 + KEPT_MS / this.tickMs) : [];
    this.snakes = byId(state.snakes);
    this.teams = teamsIn(state);
    this.round.note(state);
    this.state = state;
    this.arrivedAt = glides ? now : Number.NEGATIVE_INFINITY;
    return glides;
  }

  /** How far the picture is on its way to the newest state, from 0 to 1. */
  progress(now: number): number {
    return Math.max(0, Math.min(1, (now - this.arrivedAt) / this.tickMs));
  }

  /** For one frame: where each snake of the newest state is drawn. */
  motions(now: number): (snake: Snake) => Motion {
    const lag = this.clock ? this.state.tick - this.clock() : 1 - this.progress(now);
    const behind = Math.max(0, Math.min(lag, this.earlier.length));
    const whole = Math.floor(behind);
    const [to, from] = [this.earlier[whole - 1], this.earlier[whole]];
    return (snake) => ({
      snake: to?.get(snake.id) ?? snake,
      before: from?.get(snake.id),
      progress: 1 - (behind - whole),
      facing: snake.direction,
    });
  }

  /** Also one that has just died. */
  find(id: string): Snake | undefined {
    return this.snakes.get(id) ?? this.before.get(id);
  }

  /** The snakes that ate on this tick. */
  eaters(): Snake[] {
    return this.state.snakes.filter(({ id, score }) => score > (this.before.get(id)?.score ?? score));
  }
}
