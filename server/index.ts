export { type ErrorCode, SnakepitError } from '../shared/errors.js';
export { type History, recall, remember } from '../shared/history.js';
export type { RoomInfo, RoomOptions, RoomSummary } from '../shared/room-types.js';
export { checkGame } from './check-game.js';
export type {
  BotContext,
  CommandContext,
  GameContext,
  InputContext,
  JoinContext,
  LeaveContext,
  StepContext,
} from './game/context.js';
export { defineGame, type Game, type GameSetup } from './game/game.js';
export type { CheckOptions, GameCheck, GameProblem } from './game/problems.js';
export { nextRandom, type Random, randomInt, seedRandom, shuffle } from './game/random.js';
export { type RerunOptions, rerun } from './journal/rerun.js';
export type { HookEvents, HookPlayer, HookRoom } from './node/hooks.js';
export type { ServerOptions } from './settings.js';
export type { GameTest } from './simulation/game-test.js';
export { testGame } from './simulation/test-kit.js';
export { snakeGame } from './snake/index.js';
export { type AttachOptions, createServer, type SnakepitServer } from './snakepit-server.js';
