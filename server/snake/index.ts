import { SnakepitError } from '../../shared/errors.js';
import type { SnakeOptions, SnakeState } from '../../shared/snake/state.js';
import type { Game } from '../game/game.js';
import { type Contestant, seatContestants } from './bots/seats.js';
import { type Webhooks, webhookPlayers } from './bots/webhooks/calls.js';
import { takeInput } from './input.js';
import { askForStart } from './match/lobby.js';
import { isInRound } from './match/progress.js';
import { playTick } from './modes.js';
import { newState } from './new-state.js';
import { snakeOptionsSchema } from './options.js';
import { newPlayer, queueRename } from './roster.js';
import type { State } from './state.js';
import { viewWorld } from './view.js';
import { World } from './world.js';

interface SnakeSetup {
  maxBots: number;
  webhooks?: Webhooks;
  /** Bots of any mix of levels, in place of those that the options ask for. */
  contestants?: Contestant[];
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
    setup({ options, tickRate, seed }) {
      const world = new World(newState({ options, tickRate }, seed));
      if (contestants) seatContestants(world, contestants);
      return world;
    },
    storedState: { save: ({ state }) => state, load: (state) => new World(state as State) },
    join({ state }, { id, name }) {
      state.arrivals.push(newPlayer(id, name));
    },
    leave({ state }, id) {
      state.readied = state.readied.filter((other) => other !== id);
      const waiting = state.arrivals.findIndex((player) => player.id === id);
      if (waiting < 0) state.departures.push(id);
      else state.arrivals.splice(waiting, 1);
    },
    ready({ state, snakeById }, id) {
      // Once a round is under way, the living may be ready for the next one.
      const isForNextRound = state.match && state.match.phase !== 'countdown';
      const isNeedless = !isForNextRound && snakeById.has(id);
      if (!isNeedless && !state.readied.includes(id)) state.readied.push(id);
    },
    input: takeInput,
    configure({ state }, { options, tickRate }) {
      if (isInRound(state))
        throw new SnakepitError('bad-request', 'The options can change between rounds only.');
      state.nextSettings = { options, tickRate };
    },
    hostStart: askForStart,
    nameChanged: ({ state }, id, name) => queueRename(state, id, name),
    step: playTick,
    view: viewWorld,
    customFrames: ({ state }) => state.frame,
    replayEpisode: ({ state }) =>
      state.options.record && (!state.match || isInRound(state)) ? state.episode : undefined,
    remotePlayers: webhooks && webhookPlayers(webhooks),
  };
}
