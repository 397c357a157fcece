import { SnakepitError } from '../../shared/errors.js';
import { DIRECTIONS } from '../../shared/snake/frame-codes.js';
import type { Direction, SnakeOptions, SnakeState } from '../../shared/snake/state.js';
import type { Game } from '../game/game.js';
import { askWebhooks, type Webhooks } from './bots/webhooks/calls.js';
import { isInRound } from './match/progress.js';
import { playTick } from './modes.js';
import { newState } from './new-state.js';
import { snakeOptionsSchema } from './options.js';
import { newPlayer } from './roster.js';
import { aim, queueTurn } from './rules/turn.js';
import type { State } from './state.js';
import { viewState } from './view.js';
import { worldOf } from './world.js';

export function createSnakeGame({
  maxBots,
  webhooks,
}: {
  maxBots: number;
  webhooks?: Webhooks;
}): Game<State, SnakeOptions, SnakeState> {
  return {
    name: 'snake',
    version: 1,
    options: snakeOptionsSchema(maxBots, webhooks?.names ?? []),
    setup: ({ options, tickRate, seed }) => newState({ options, tickRate }, seed),
    join(state, { id, name }) {
      state.arrivals.push(newPlayer(id, name));
    },
    leave(state, id) {
      state.readied = state.readied.filter((other) => other !== id);
      const waiting = state.arrivals.findIndex((player) => player.id === id);
      if (waiting < 0) state.departures.push(id);
      else state.arrivals.splice(waiting, 1);
    },
    ready(state, id) {
      // Once a round is under way, the living may be ready for the next one.
      const isForNextRound = state.match && state.match.phase !== 'countdown';
      const isNeedless = !isForNextRound && worldOf(state).snakeById.has(id);
      if (!isNeedless && !state.readied.includes(id)) state.readied.push(id);
    },
    input(state, id, input) {
      const direction = DIRECTIONS.indexOf(input as Direction);
      if (direction < 0) throw new SnakepitError('bad-request', 'A direction is LEFT, UP, RIGHT or DOWN.');
      const snake = worldOf(state).snakeById.get(id);
      if (!snake) return;
      // A snake that has not moved yet has no neck to run into.
      if (state.match?.phase === 'countdown') aim(snake, direction);
      else queueTurn(snake, direction);
    },
    configure(state, { options, tickRate }) {
      if (isInRound(state))
        throw new SnakepitError('bad-request', 'The options can change between rounds only.');
      state.nextSettings = { options, tickRate };
    },
    step: (state, context) => playTick(worldOf(state), context),
    view: viewState,
    customFrames: (state) => state.frame,
    replayEpisode: (state) =>
      state.options.record && (!state.match || isInRound(state)) ? state.episode : undefined,
    remotePlayers: webhooks && { ask: (state, signal) => askWebhooks(webhooks, state, signal) },
  };
}
