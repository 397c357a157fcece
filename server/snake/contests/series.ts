import { randomBytes } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { existsSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import type { Death, SnakeOptions } from '../../../shared/snake/state.js';
import type { ReplayStore } from '../../replays/index.js';
import type { Simulation } from '../../simulation/simulation.js';
import type { Contestant } from '../bots/seats.js';
import type { Webhooks } from '../bots/webhooks/calls.js';
import type { WebhookBots } from '../bots/webhooks/index.js';
import type { Failure } from '../bots/webhooks/request.js';
import { playContest } from './contest.js';

/** The speed at which the replays play. */
const TICK_RATE = 8;

export interface Series {
  contestants: Contestant[];
  options: SnakeOptions;
  seed: number;
  games: number;
  parallel: number;
  webhooks: WebhookBots;
  store: ReplayStore | undefined;
  signal: AbortSignal;
}

/** Bots go by name here. */
export interface GameResult {
  game: number;
  seed: number;
  winner: string | null;
  turns: number;
  deaths: { name: string; cause: Death['cause']; by: string | null; turn: number }[];
  /** The file. */
  replay: string | null;
}

/** How a webhook bot answered `/move`. */
export interface Answers {
  /** How many answers took each number of milliseconds. */
  latencies: Map<number, number>;
  failures: Partial<Record<Failure, number>>;
  lastError?: string;
}

export interface Played {
  results: GameResult[];
  answers: Map<string, Answers>;
}

function tallying(webhooks: WebhookBots, answers: Played['answers']): Webhooks {
  return {
    names: webhooks.names,
    async ask(calls, scene, signal) {
      const replies = await webhooks.ask(calls, scene, signal);
      for (const [index, { latency, error }] of replies.entries()) {
        const call = calls[index];
        const tally = call?.messages.includes('move') && answers.get(call.session.snake.name);
        if (!tally || signal.aborted) continue;
        tally.latencies.set(latency, (tally.latencies.get(latency) ?? 0) + 1);
        if (!error) continue;
        tally.failures[error.failure] = (tally.failures[error.failure] ?? 0) + 1;
        tally.lastError = error.message;
      }
      return replies;
    },
  };
}

async function playGame(series: Series, game: number, webhooks: Webhooks): Promise<GameResult | undefined> {
  const { contestants, options, store, signal } = series;
  const seed = series.seed + game - 1;
  const nameOf = (id: string | null): string | null =>
    contestants.find((each) => each.id === id)?.name ?? null;
  const replayId = randomBytes(16).toString('base64url');
  const writer = store?.open(replayId, {
    room: { game: 'snake', tickRate: TICK_RATE, ...options },
    tickRate: TICK_RATE,
    codec: 'snake',
  });
  const onTick = (simulation: Simulation): void => {
    if (simulation.tick === 1) writer?.state(simulation.view());
    else writer?.frame(simulation.customFrame() as string);
  };
  const outcome = await playContest({
    contestants,
    options,
    seed,
    tickRate: TICK_RATE,
    webhooks,
    signal,
    onTick,
  });
  await writer?.end();
  if (!outcome) return undefined;
  const file = store?.pathOf(replayId);
  const replay = file && existsSync(file) ? file : null;
  const deaths = outcome.deaths.map(({ id, cause, by, turn }) => ({
    name: nameOf(id) ?? id,
    cause,
    by: nameOf(by),
    turn,
  }));
  return { game, seed, winner: nameOf(outcome.winner), turns: outcome.turns, deaths, replay };
}

export async function playSeries(series: Series, onProgress: (finished: number) => void): Promise<Played> {
  const results: GameResult[] = [];
  const answers: Played['answers'] = new Map(
    series.webhooks.names.map((name) => [name, { latencies: new Map(), failures: {} }]),
  );
  const webhooks = tallying(series.webhooks, answers);
  // Each game in play listens to it.
  setMaxListeners(0, series.signal);
  let started = 0;
  const playInTurn = async (): Promise<void> => {
    while (started < series.games && !series.signal.aborted) {
      const result = await playGame(series, ++started, webhooks);
      if (result) onProgress(results.push(result));
      // Built-in bots never wait for anything, so this is where Ctrl-C is heard.
      await setImmediate();
    }
  };
  onProgress(0);
  await Promise.all(Array.from({ length: series.parallel }, playInTurn));
  return { results: results.sort((a, b) => a.game - b.game), answers };
}
