import { DIRECTIONS, FULL_HEALTH } from '../../../shared/snake/frame-codes.js';
import type { StepContext } from '../../game/context.js';
import { FOOD } from '../board.js';
import type { Player, Snake } from '../state.js';
import type { World } from '../world.js';
import { removeFood } from './food.js';

export interface Place {
  cell: number;
  direction: number;
}

export function spawn(world: World, player: Player, { cell, direction }: Place, context: StepContext): void {
  const { state, board } = world;
  const { id } = player;
  const { startLength, mode } = state.options;
  if (board.at(cell) === FOOD) removeFood(world, cell);
  const at = board.pointOf(cell);
  const snake: Snake = {
    id,
    x: at.x,
    y: at.y,
    direction,
    turns: [],
    ring: [cell],
    tail: 0,
    size: 1,
    stacked: startLength - 1,
    score: 0,
    health: FULL_HEALTH,
    mark: 0,
  };
  if (player.team !== undefined) snake.team = player.team;
  state.snakes.push(snake);
  world.lay(snake);
  const rosterIndex = state.match ? state.players.indexOf(player) : state.benched.indexOf(id);
  if (!state.match) state.benched.splice(rosterIndex, 1);
  world.frame.spawned(rosterIndex, startLength, cell, direction, mode === 'battlesnake' ? FULL_HEALTH : 0);
  context.emit('spawn', { id, at, direction: DIRECTIONS[direction] });
}
