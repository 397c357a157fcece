import { FrameWriter } from '../../shared/snake/frame-writer.js';
import type { StepContext } from '../game/context.js';
import { Board, FIRST_SNAKE, FOOD } from './board.js';
import { cellFromTail } from './body.js';
import type { MatchState, Player, SeriesState, Session, Snake, State } from './state.js';

/** One small part of a tick. A mode is a list of them. */
export type Stage = (world: World, context: StepContext) => void;

export const sessionKey = ({ gameId, snake }: Session): string => `${gameId} ${snake.id}`;

/** The live game: the stored `state`, and look-up tables. Building them afresh never changes the game. */
export class World {
  readonly state: State;
  readonly frame = new FrameWriter();
  readonly playerById = new Map<string, Player>();
  readonly snakeById = new Map<string, Snake>();
  readonly bots: Player[] = [];
  /** The games that webhook bots have been told of, and whose end they have not heard. */
  readonly openSessions = new Map<string, Session>();
  board: Board;
  private owners: (Snake | undefined)[] = [];
  /** The cells on which team-mates overlap. Each lists them by id, and the board has the first one's mark. */
  private readonly overlaps = new Map<number, Snake[]>();

  constructor(state: State) {
    this.state = state;
    this.board = new Board(state.options);
    for (let ring = 0; ring < (state.match?.inset ?? 0); ring++) this.board.closeIn();
    for (const player of state.players) this.register(player);
    for (const { session } of this.bots) if (session) this.openSessions.set(sessionKey(session), session);
    // A snake keeps its mark, so that a state that was stored plays on to the very same states.
    this.owners = Array.from({
      length: Math.max(0, ...state.snakes.map(({ mark }) => mark + 1 - FIRST_SNAKE)),
    });
    for (const snake of state.snakes) this.lay(snake, snake.mark - FIRST_SNAKE);
    for (const cell of state.food) this.board.put(cell, FOOD);
  }

  register(player: Player): void {
    this.playerById.set(player.id, player);
    if (player.bot) this.bots.push(player);
  }

  unregister(player: Player): void {
    this.playerById.delete(player.id);
    if (player.bot) this.bots.splice(this.bots.indexOf(player), 1);
  }

  playerOf(snake: Snake): Player {
    return this.playerById.get(snake.id) as Player;
  }

  ownerOf(cell: number): Snake | undefined {
    const mark = this.board.at(cell);
    return mark < FIRST_SNAKE ? undefined : this.owners[mark - FIRST_SNAKE];
  }

  snakesOn(cell: number): Snake[] {
    const owner = this.ownerOf(cell);
    return this.overlaps.get(cell) ?? (owner ? [owner] : []);
  }

  occupy(snake: Snake, cell: number): void {
    if (this.board.at(cell) < FIRST_SNAKE) this.board.put(cell, snake.mark);
    else
      this.share(
        cell,
        [...this.snakesOn(cell), snake].sort((a, b) => (a.id < b.id ? -1 : 1)),
      );
  }

  vacate(snake: Snake, cell: number): void {
    const all = this.overlaps.size > 0 && this.overlaps.get(cell);
    if (all)
      this.share(
        cell,
        all.filter((other) => other !== snake),
      );
    else this.board.release(cell);
  }

  private share(cell: number, snakes: Snake[]): void {
    if (snakes.length > 1) this.overlaps.set(cell, snakes);
    else this.overlaps.delete(cell);
    this.board.put(cell, (snakes[0] as Snake).mark);
  }

  /** Puts a snake's body on the board. */
  lay(snake: Snake, wanted = -1): void {
    const unused = wanted >= 0 && !this.owners[wanted] ? wanted : this.owners.indexOf(undefined);
    const slot = unused < 0 ? this.owners.length : unused;
    this.owners[slot] = snake;
    snake.mark = slot + FIRST_SNAKE;
    this.snakeById.set(snake.id, snake);
    for (let index = 0; index < snake.size; index++) this.occupy(snake, cellFromTail(snake, index));
  }

  /** Takes a snake's body off the board. */
  lift(snake: Snake): void {
    this.owners[snake.mark - FIRST_SNAKE] = undefined;
    this.snakeById.delete(snake.id);
    for (let index = 0; index < snake.size; index++) this.vacate(snake, cellFromTail(snake, index));
  }

  /** Only for the stages of a match. */
  get match(): MatchState {
    return this.state.match as MatchState;
  }

  /** Only for the stages of a series. */
  get series(): SeriesState {
    return this.state.series as SeriesState;
  }

  /** An empty board of the size in the options. */
  clear(): void {
    this.state.snakes = [];
    this.state.food = [];
    this.board = new Board(this.state.options);
    this.owners = [];
    this.overlaps.clear();
    this.snakeById.clear();
  }
}
