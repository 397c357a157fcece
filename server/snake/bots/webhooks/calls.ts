import { randomUUID } from 'node:crypto';
import { DIRECTIONS } from '../../../../shared/snake/frame-codes.js';
import type { Direction, SnakeOptions, SnakeState } from '../../../../shared/snake/state.js';
import { aim, queueTurn } from '../../../../shared/snake/turns.js';
import { isInRound } from '../../match/progress.js';
import { isCounting } from '../../pause.js';
import { EXTRA_FOOD_PERCENT, wantedFood } from '../../rules/food.js';
import type { Player, Session } from '../../state.js';
import { viewSnake, viewWorld } from '../../view.js';
import { sessionKey, type World } from '../../world.js';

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

const endOf = (session: Session): Call => ({ session, messages: ['end'] });

function callFor(world: World, player: Player, gameId: string): Call | undefined {
  const { state } = world;
  const snake = world.snakeById.get(player.id);
  const isOver = state.match ? !isInRound(state) : !snake;
  const seen = snake && { snake: viewSnake(world, snake) };
  if (isOver) {
    if (!player.session) return undefined;
    const turn =
      state.match?.phase === 'over' ? state.match.began - state.match.startedAt : player.session.turn;
    return endOf({ ...player.session, ...seen, turn });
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

type Answer = [Call, Reply];

function applyAnswers(world: World, answers: unknown): void {
  for (const [call, reply] of answers as Answer[]) applyReply(world, call, reply);
}

async function makeCalls(
  webhooks: Webhooks,
  world: World,
  calls: Call[],
  signal: AbortSignal,
): Promise<Reply[]> {
  const { state, openSessions } = world;
  const least = wantedFood(world);
  const scene: Scene = {
    view: viewWorld(world),
    options: state.options,
    isSolo: state.match?.starters === 1,
    food: { least, extraPercent: state.options.mode === 'battlesnake' && least > 0 ? EXTRA_FOOD_PERCENT : 0 },
    sessions: new Map(calls.map(({ session }) => [session.snake.id, session])),
  };
  for (const { session } of calls) openSessions.set(sessionKey(session), session);
  const replies = await webhooks.ask(calls, scene, signal);
  for (const { session, messages } of calls) {
    if (messages.includes('end') && !signal.aborted) openSessions.delete(sessionKey(session));
  }
  return replies;
}

/** The games of bots that a change of options has unseated, or whose start was given up. */
function abandonedSessions({ openSessions, playerById }: World): Session[] {
  return [...openSessions.values()].filter(
    ({ gameId, snake }) => playerById.get(snake.id)?.session?.gameId !== gameId,
  );
}

function askWebhooks(
  webhooks: Webhooks,
  world: World,
  signal: AbortSignal,
): Promise<(world: World) => void> | undefined {
  if (world.state.options.webhookBots.length === 0 && world.openSessions.size === 0) return undefined;
  // They were asked before the count began, and those moves still wait.
  if (isCounting(world.state)) return undefined;
  // Not from the seed, which two rooms may share.
  const gameId = randomUUID();
  const calls = [
    ...abandonedSessions(world).map(endOf),
    ...world.bots.flatMap((bot) => (bot.bot === 'webhook' && callFor(world, bot, gameId)) || []),
  ];
  if (calls.length === 0) return undefined;
  return makeCalls(webhooks, world, calls, signal).then((replies) => {
    const answers = calls.map((call, index): Answer => [call, replies[index] as Reply]);
    return Object.assign((later: World) => applyAnswers(later, answers), { answers });
  });
}

/** Ends every game that a bot still thinks is going on. */
async function dismissWebhooks(webhooks: Webhooks, world: World): Promise<void> {
  const calls = [...world.openSessions.values()].map(endOf);
  world.openSessions.clear();
  if (calls.length > 0) await makeCalls(webhooks, world, calls, new AbortController().signal);
}

/** Snake's `remotePlayers`. */
export const webhookPlayers = (webhooks: Webhooks) => ({
  ask: (world: World, signal: AbortSignal) => askWebhooks(webhooks, world, signal),
  reapply: applyAnswers,
  dismiss: (world: World) => dismissWebhooks(webhooks, world),
});
