import { randomUUID } from 'node:crypto';
import { DIRECTIONS } from '../../../../shared/snake/frame-codes.js';
import type { Direction, SnakeOptions, SnakeState } from '../../../../shared/snake/state.js';
import { isInRound } from '../../match/progress.js';
import { EXTRA_FOOD_PERCENT, wantedFood } from '../../rules/food.js';
import { aim, queueTurn } from '../../rules/turn.js';
import type { Player, Session, State } from '../../state.js';
import { viewSnake, viewState } from '../../view.js';
import { type World, worldOf } from '../../world.js';

/** What all the bots of one tick are shown. */
export interface Scene {
  view: SnakeState;
  options: SnakeOptions;
  isSolo: boolean;
  food: { least: number; extraPercent: number };
  /** By player id. */
  sessions: Map<string, Session>;
}

/** The messages for one bot, to be sent in this order. */
export interface Call {
  session: Session;
  messages: ('start' | 'move' | 'end')[];
}

export interface Reply {
  /** Undefined if the bot gave none, for whatever reason. */
  direction?: Direction;
  shout: string;
  latency: number;
}

/** The bots that the host has named. */
export interface Webhooks {
  names: string[];
  /** Makes all the calls at once. It ends in bounded time, and never rejects. */
  ask(calls: Call[], scene: Scene, signal: AbortSignal): Promise<Reply[]>;
}

function callFor(world: World, player: Player, gameId: string): Call | undefined {
  const { state } = world;
  const snake = world.snakeById.get(player.id);
  const isOver = state.match ? !isInRound(state) : !snake;
  const seen = snake && { snake: viewSnake(world, snake) };
  if (isOver) {
    if (!player.session) return undefined;
    const turn =
      state.match?.phase === 'over' ? state.match.began - state.match.startedAt : player.session.turn;
    return { session: { ...player.session, ...seen, turn }, messages: ['end'] };
  }
  if (!seen) return undefined;
  const messages: Call['messages'] = player.session ? [] : ['start'];
  if (state.match?.phase !== 'countdown') messages.push('move');
  const session = { gameId, turn: 0, latency: 0, shout: '', ...player.session, ...seen };
  return messages.length > 0 ? { session, messages } : undefined;
}

function applyReply(world: World, { session, messages }: Call, { direction, latency, shout }: Reply): void {
  const player = world.playerById.get(session.snake.id);
  if (!player) return;
  if (messages.includes('move')) player.session = { ...session, turn: session.turn + 1, latency, shout };
  else player.session = messages.includes('end') ? null : session;
  const snake = world.snakeById.get(player.id);
  const steer = world.state.options.mode === 'battlesnake' ? aim : queueTurn;
  if (snake && direction) steer(snake, DIRECTIONS.indexOf(direction));
}

export function askWebhooks(
  webhooks: Webhooks,
  state: State,
  signal: AbortSignal,
): Promise<(state: State) => void> | undefined {
  if (state.options.webhookBots.length === 0) return undefined;
  const world = worldOf(state);
  // Not from the seed, which two rooms may share.
  const gameId = randomUUID();
  const calls = world.bots.flatMap((bot) => (bot.bot === 'webhook' && callFor(world, bot, gameId)) || []);
  if (calls.length === 0) return undefined;
  const least = wantedFood(world);
  const scene: Scene = {
    view: viewState(state),
    options: state.options,
    isSolo: state.match?.starters === 1,
    food: { least, extraPercent: state.options.mode === 'battlesnake' && least > 0 ? EXTRA_FOOD_PERCENT : 0 },
    sessions: new Map(calls.map(({ session }) => [session.snake.id, session])),
  };
  return webhooks.ask(calls, scene, signal).then((replies) => (later) => {
    for (const [index, call] of calls.entries()) applyReply(worldOf(later), call, replies[index] as Reply);
  });
}
