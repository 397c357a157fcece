import type { InputOf, ReplyOf, StateOf } from '../../shared/game-types.js';
import type { AnyCallbacks, Room } from './room.js';

export interface AnyGame {
  name: string;
  setup(...args: never[]): unknown;
}

/** Marks a game that was given with no callbacks before it. */
interface Alone {
  isAlone: true;
}

/** Tests both at once, so that either settles it where the other is generic. */
type CallbacksOf<First, Game> = { first: First; game: Game } extends { first: AnyGame; game: Alone }
  ? AnyCallbacks
  : First;

/**
 * The room of `client.join<typeof game>`: the game gives the types of `state`, `input` and `ask`.
 * Write `GameRoom<typeof game>`, or `GameRoom<Callbacks, typeof game>` for a client with typed callbacks.
 */
export type GameRoom<First, Game = First & Alone> = Room<
  CallbacksOf<First, Game>,
  StateOf<Game>,
  InputOf<Game>,
  ReplyOf<Game>
>;

/**
 * As the type of `this`, it rules an overload out unless a game was named. One conditional type could serve both
 * overloads, but generic callers and inference from the result would no longer compile.
 */
export type IfNamed<Game> = [Game] extends [never] ? never : 0 extends 1 & Game ? never : unknown;
