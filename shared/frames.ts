// How views become frames and frames become views again. `shared/patch/` does it for any game.
import type { Area } from './sight/area.js';

/**
 * One room's encoder. It does the work on the common view once, for all of its streams. It takes a view's own fields,
 * so a `toJSON` of the view itself must have been called already.
 */
export interface FrameEncoder {
  /**
   * Starts a stream for a client whose base is these views, laid over each other and sent as JSON.
   * They may be newer than the last `advance`, since a join or an input can change them between ticks.
   */
  open(common: object, own: object | undefined): FrameStream;
  /** Takes the common view of a new tick, with the whole of sight's lists. Every open stream's `next` is then called once. */
  advance(common: object): void;
}

export interface FrameStream {
  /** This tick's frame. `own` is this client's `viewFor`, and `area` its sight, in a game that has those. `area` is kept. */
  next(own: object | undefined, area?: Area): string;
}

/**
 * Takes the whole state that a stream starts from, and gives a function for each frame after it. That function throws
 * on a damaged frame, and returns the new state. The SDK never changes one, so states may share their parts.
 */
export type FrameDecoder<State = object> = (base: State) => (frame: string) => State;
