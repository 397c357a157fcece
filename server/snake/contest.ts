import type { SnakeOptions } from '../../shared/snake/state.js';
import { askWebhooks, type Webhooks } from './bots/webhooks/calls.js';
import { isInRound } from './match/progress.js';
import { playTick } from './modes.js';
import { newState } from './new-state.js';
import { addPlayer, newPlayer, setReady } from './roster.js';
import type { Player, State } from './state.js';
import { worldOf } from './world.js';

export interface Contestant {
  id: string;
  name: string;
  bot: NonNullable<Player['bot']>;
}

interface Contest {
  contestants: Contestant[];
  /** Of a mode that has rounds. */
  options: SnakeOptions;
  seed: number;
  tickRate: number;
  webhooks?: Webhooks;
  /** Abandons the round, which then has no outcome. */
  signal?: AbortSignal;
  /** Called after each tick, from the first of the countdown on. */
  onTick?(state: State, turn: number): void;
}

interface Outcome {
  winner: string | null;
  turns: number;
}

/** One round between bots of any mix of levels, with no room and no clock. */
export async function playContest(contest: Contest): Promise<Outcome | undefined> {
  const { contestants, options, seed, tickRate, webhooks } = contest;
  const state = newState({ options, tickRate }, seed);
  const world = worldOf(state);
  // The options can seat bots of one level only.
  state.botsAreStale = false;
  for (const { id, name, bot } of contestants) {
    const player = newPlayer(id, name, bot);
    addPlayer(world, player);
    setReady(world, player, true);
  }

  const { signal = new AbortController().signal } = contest;
  let turns = 0;
  do {
    if (world.match.phase === 'playing') turns++;
    playTick(world, { tick: state.tick + 1, emit() {}, die() {} });
    contest.onTick?.(state, turns);
    const asking = webhooks && askWebhooks(webhooks, state, signal);
    if (asking) (await asking)(state);
    if (signal.aborted) return undefined;
  } while (isInRound(state));
  return { winner: world.match.winner, turns };
}
