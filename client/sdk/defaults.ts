// Snake is the SDK's default game. No other file here names it, but for the entry's exports.

import type { ReplayCodecs } from '../../shared/replay/ticks.js';
import type * as general from '../../shared/room-types.js';
import { applyFrame } from '../../shared/snake/frames.js';
import { snakePredictor } from '../../shared/snake/look-ahead.js';
import { snakeReplayCodec } from '../../shared/snake/replay-codec.js';
import type { Death, Direction, SnakeOptions, SnakeState } from '../../shared/snake/state.js';
import type { Codecs } from './state-stream.js';

export type DefaultState = SnakeState;
export type DefaultDeath = Death;
export type DefaultTurn = Direction;

/** What `create` takes. A registered game may add names of its own. */
export type RoomOptions = general.RoomOptions & Partial<SnakeOptions>;
export type RoomInfo = general.RoomInfo & Partial<SnakeOptions>;
export type RoomSummary = general.RoomSummary & Partial<SnakeOptions>;

/** These states share their points, which is safe since the SDK changes none and gives programs copies. */
export const defaultCodecs: Codecs = {
  snake: (state: SnakeState) => (frame) => {
    state = applyFrame(state, frame);
    return state;
  },
};

export const defaultReplayCodecs: ReplayCodecs = { snake: snakeReplayCodec };

/** How `predict` guesses, by the game's name, when it is given nothing. */
export const defaultPredictors = new Map([['snake', snakePredictor]]);

/** What `smooth` is told of a game, unless the program says otherwise. */
export const defaultBlending = new Map([
  ['snake', { counts: ['score', 'health', 'team', 'food', 'deaths', 'match', 'width', 'height'], jump: 1 }],
]);
