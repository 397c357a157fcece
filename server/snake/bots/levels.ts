import type { Point } from '../../../shared/snake/state.js';
import { nextRandom } from '../../game/random.js';
import type { Board } from '../board.js';
import { lengthOf } from '../body.js';
import type { BotLevel, Snake } from '../state.js';
import type { World } from '../world.js';
import { search } from './search.js';
import { isThreat, nearestFood, rivalsOf } from './senses.js';

/** Looks at the board once, and gives a function that rates a move to a cell: the higher, the better. */
type Level = (world: World, snake: Snake) => (cell: number) => number;

const FATAL = Number.NEGATIVE_INFINITY;
const TRAPPED = 2000;
const CONTESTED = 500;
const EASY_WHIM = 0.15;
const MEDIUM_SPACE = 12;
const HARD_RANGE = 12;
const HUNGRY = 30;

const distanceTo = (board: Board, cell: number, target: Point | undefined): number =>
  target ? board.distance(board.pointOf(cell), target) : 0;

const isContested = (board: Board, cell: number, threats: Snake[]): boolean =>
  threats.some((threat) => distanceTo(board, cell, threat) === 1);

/** Goes for food, now and then on a whim, and sees one cell ahead. */
const easy: Level = (world, snake) => {
  const { board, state } = world;
  const food = nearestFood(world, snake);
  const isWhim = nextRandom(state.random) < EASY_WHIM;
  return (cell) => {
    if (!board.isOpen(cell)) return FATAL;
    return isWhim ? nextRandom(state.random) : -distanceTo(board, cell, food);
  };
};

/** Also keeps out of small pockets, and away from heads that would beat it. */
const medium: Level = (world, snake) => {
  const { board } = world;
  const food = nearestFood(world, snake);
  const threats = rivalsOf(world, snake, 2).filter((rival) => isThreat(rival, snake));
  search.foresee([]);
  return (cell) => {
    if (!board.isOpen(cell)) return FATAL;
    const space = search.space(board, cell, Math.min(lengthOf(snake), MEDIUM_SPACE));
    const risk = isContested(board, cell, threats) ? CONTESTED : 0;
    return space * TRAPPED - risk - distanceTo(board, cell, food);
  };
};

/** Also knows that tails move on, races for the food that it can win, and takes ground from its rivals. */
const hard: Level = (world, snake) => {
  const { board } = world;
  const food = nearestFood(world, snake);
  const rivals = rivalsOf(world, snake, HARD_RANGE);
  const threats = rivals.filter((rival) => isThreat(rival, snake));
  const prey = rivals.filter((rival) => !isThreat(rival, snake));
  const isWellAhead = rivals.length > 0 && rivals.every((rival) => lengthOf(snake) > lengthOf(rival) + 1);
  const appetite = snake.health < HUNGRY ? 30 : isWellAhead ? 2 : 10;
  search.foresee([snake, ...rivals]);
  return (cell) => {
    if (!search.canEnter(board, cell, 1)) return FATAL;
    const space = search.space(board, cell, lengthOf(snake) * 2);
    const { mine, theirs, toFood } = search.territory(board, cell, threats, prey);
    const risk = isContested(board, cell, threats) ? CONTESTED : 0;
    const cramped = Math.max(1 - mine / Math.min(lengthOf(snake), 12), 0) * 300;
    const ground = rivals.length > 0 ? (mine - theirs) / 2 : 0;
    const craving = toFood ? appetite * Math.max(12 - toFood, 1) : -distanceTo(board, cell, food);
    return space * TRAPPED - risk - cramped + ground + craving;
  };
};

export const LEVELS: Record<BotLevel, Level> = { easy, medium, hard };
