import type { Death, SnakeOptions } from '../../../shared/snake/state.js';
import type { Game } from '../../game/game.js';
import { Simulation } from '../../simulation/simulation.js';
import type { Contestant } from '../bots/seats.js';
import type { Webhooks } from '../bots/webhooks/calls.js';
import { createSnakeGame } from '../index.js';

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
  onTick?(simulation: Simulation): void;
}

interface Outcome {
  winner: string | null;
  turns: number;
  deaths: (Death & { turn: number })[];
}

/** One round between bots of any mix of levels, with no room and no clock. */
export async function playContest(contest: Contest): Promise<Outcome | undefined> {
  const { contestants, options, seed, tickRate, webhooks, signal } = contest;
  const game = createSnakeGame({ maxBots: contestants.length, webhooks, contestants }) as Game;
  const simulation = Simulation.start(game, { options, tickRate, maxPlayers: contestants.length, seed });
  const deaths: Outcome['deaths'] = [];
  let outcome: Outcome | undefined;
  let startedAt = 0;

  const stopAsking = (): void => simulation.pause();
  signal?.addEventListener('abort', stopAsking);
  while (!outcome && !signal?.aborted) {
    simulation.step();
    const turn = simulation.tick - startedAt;
    for (const effect of simulation.takeEffects()) {
      if (effect.type !== 'event') continue;
      if (effect.event === 'roundStart') startedAt = simulation.tick;
      else if (effect.event === 'death') deaths.push({ ...(effect.data as Death), turn });
      else if (effect.event === 'roundEnd') {
        outcome = { winner: (effect.data as Pick<Outcome, 'winner'>).winner, turns: turn, deaths };
      }
    }
    contest.onTick?.(simulation);
    const asking = simulation.askRemotePlayers();
    if (asking) await asking;
  }
  signal?.removeEventListener('abort', stopAsking);
  return signal?.aborted ? undefined : outcome;
}
