import type { GameSetup } from '../game/game.js';

/** What goes into a simulation between two ticks. */
export type GameCommand =
  | { type: 'join'; playerId: string; name: string }
  | { type: 'leave' | 'ready'; playerId: string }
  | { type: 'input'; playerId: string; input: unknown }
  | { type: 'configure'; setup: Omit<GameSetup<object>, 'seed'> };

/** What comes out: the things that a game asked for through its context. */
export type Effect =
  { type: 'event'; event: string; data: unknown } | { type: 'die'; playerId: string; details: object };

/** The game threw on someone's data, and plays on. `cause` is what it threw. Any other error means that it broke. */
export class Refused extends Error {}
