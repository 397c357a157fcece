import { SnakepitError } from '../../shared/errors.js';
import type { SnakeOptions, SnakeState } from '../../shared/snake/state.js';
import type { Game } from '../game/game.js';
import { seedRandom } from '../game/random.js';
import { countsBest, endAllLives } from './best.js';
import { playSeat } from './bots/from-view.js';
import { type Contestant, seatContestants } from './bots/seats.js';
import { type Webhooks, webhookPlayers } from './bots/webhooks/calls.js';
import { takeInput } from './input.js';
import { askForStart } from './match/lobby.js';
import { isInRound } from './match/progress.js';
import { newSeries, refuseLatecomer, updateSeat } from './match/series.js';
import { playTick } from './modes.js';
import { newState } from './new-state.js';
import { snakeOptionsSchema } from './options.js';
import { QUEUES } from './queues.js';
import { queueRename } from './roster.js';
import { join, leave, ready } from './seats.js';
import type { State } from './state.js';
import { viewWorld } from './view.js';
import { World } from './world.js';

interface SnakeSetup {
  maxBots: number;
  webhooks?: Webhooks;
  /** Bots of any mix of levels, in place of those that the options ask for. */
  contestants?: Contestant[];
}

function isRecorded(state: State): boolean {
  const { options, match, series } = state;
  return options.record && (!match || (series ? match.round > 0 : isInRound(state)));
}

export function createSnakeGame({
  maxBots,
  webhooks,
  contestants,
}: SnakeSetup): Game<World, SnakeOptions, SnakeState> {
  return {
    name: 'snake',
    version: 1,
    options: snakeOptionsSchema(maxBots, webhooks?.names ?? []),
    leaderboards: { best: { keep: 'max' } },
    queues: QUEUES,
    setup(setup) {
      const state = newState({ options: setup.options, tickRate: setup.tickRate }, seedRandom(setup.seed));
      if (setup.match) state.series = newSeries(setup.match);
      if (countsBest(setup)) state.countsBest = true;
      const world = new World(state);
      if (contestants) seatContestants(world, contestants);
      return world;
    },
    storedState: { save: ({ state }) => state, load: (state) => new World(state as State) },
    admit: ({ state }) => refuseLatecomer(state),
    join,
    leave,
    away: ({ state }, id) => updateSeat(state, id, { isAway: true }),
    back: ({ state }, id) => updateSeat(state, id, { isAway: false }),
    ready,
    close: endAllLives,
    bot: playSeat,
    input: takeInput,
    configure({ state }, { options, tickRate }) {
      if (isInRound(state))
        throw new SnakepitError('bad-request', 'The options can change between rounds only.');
      state.nextSettings = { options, tickRate };
    },
    hostStart: askForStart,
    nameChanged({ state }, id, name) {
      queueRename(state, id, name);
      updateSeat(state, id, { name });
    },
    step: playTick,
    view: viewWorld,
    customFrames: ({ state }) => state.frame,
    replayEpisode: ({ state }) => (isRecorded(state) ? state.episode : undefined),
    remotePlayers: webhooks && webhookPlayers(webhooks),
  };
}

/**
 * Snake's rules, for `rerun` and `testGame`. It calls no webhook bot.
 *
 * @example rerun(snakeGame, readFileSync('crash.journal.json', 'utf8'));
 */
export const snakeGame = createSnakeGame({ maxBots: 256, webhooks: { names: [], ask: async () => [] } });
