import type { InputOf, ReplyOf, StateOf } from '../../shared/game-types.js';
import type { Room } from './room.js';

export interface AnyGame {
  name: string;
  setup(...args: never[]): unknown;
}

/** The room of `client.join<typeof game>`: the game gives the types of `state`, `input` and `ask`. */
export type GameRoom<Callbacks, Game> = Room<Callbacks, StateOf<Game>, InputOf<Game>, ReplyOf<Game>>;

/**
 * As the type of `this`, it rules an overload out unless a game was named. One conditional type could serve both
 * overloads, but generic callers and inference from the result would no longer compile.
 */
export type IfNamed<Game> = [Game] extends [never] ? never : 0 extends 1 & Game ? never : unknown;
