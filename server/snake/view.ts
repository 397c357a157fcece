import { DIRECTIONS } from '../../shared/snake/frame-codes.js';
import type {
  Entrant,
  MatchPlayer,
  Point,
  SnakeState,
  Snake as SnakeView,
} from '../../shared/snake/state.js';
import { cellFromTail } from './body.js';
import { viewSeries } from './match/series.js';
import type { Player, Snake } from './state.js';
import type { World } from './world.js';

const entrantOf = ({ id, name, bot }: Player): Entrant => (bot ? { id, name, bot: true } : { id, name });

function viewPlayer(player: Player): MatchPlayer {
  const { ready, wins, team } = player;
  return { ...entrantOf(player), ready, wins, ...(team !== undefined && { team }) };
}

export function viewSnake(world: World, snake: Snake): SnakeView {
  const points: Point[] = [];
  for (let index = snake.size - 1; index >= -snake.stacked; index--) {
    points.push(world.board.pointOf(cellFromTail(snake, Math.max(index, 0))));
  }
  const { id, name, bot } = world.playerOf(snake);
  const direction = DIRECTIONS[snake.direction] as SnakeView['direction'];
  const view: SnakeView = { id, name, points, direction, score: snake.score };
  if (bot) view.bot = true;
  if (snake.team !== undefined) view.team = snake.team;
  if (world.state.options.mode === 'battlesnake') view.health = snake.health;
  return view;
}

export function viewWorld(world: World): SnakeState {
  const { state } = world;
  const view: SnakeState = {
    tick: state.tick,
    width: state.options.width,
    height: state.options.height,
    snakes: state.snakes.map((snake) => viewSnake(world, snake)),
    food: state.food.map((cell) => world.board.pointOf(cell)),
    deaths: [...state.deaths],
  };
  if (state.match) {
    const { phase, round, until, winner, inset } = state.match;
    const players = state.players.map(viewPlayer);
    view.match = { phase, round, until, winner, inset, players };
  } else {
    view.benched = state.benched.map((id) => entrantOf(world.playerById.get(id) as Player));
  }
  if (state.series) view.series = viewSeries(state.series);
  return view;
}
