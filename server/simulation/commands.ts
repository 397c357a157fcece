import { SnakepitError } from '../../shared/errors.js';
import type { BotLevel } from '../../shared/room-types.js';
import type { GameAccount, Keep, SavedData } from '../accounts/types.js';
import type { LeaveReason, NewBot } from '../game/context.js';
import type { GameSetup } from '../game/game.js';

export interface Arrival {
  playerId: string;
  name: string;
  user?: string | undefined;
  account?: GameAccount | undefined;
  data?: unknown;
  /** More of a match's players follow at once, so no tick comes of this yet. */
  moreToCome?: boolean | undefined;
  team?: number | undefined;
  isBot?: boolean | undefined;
  level?: BotLevel | undefined;
  /** The game itself asked for this bot. */
  ignoresLock?: boolean | undefined;
}

export interface PlayerInput {
  playerId: string;
  input: unknown;
  /** The tick that it is meant for. */
  tick?: number | undefined;
  seenTick?: number | undefined;
  isHost?: boolean | undefined;
}

/** What goes into a simulation between two ticks. */
export type GameCommand =
  | ({ type: 'admit' | 'join' } & Arrival)
  | { type: 'leave'; playerId: string; reason: LeaveReason }
  | { type: 'ready' | 'away' | 'back'; playerId: string }
  | ({ type: 'input' } & PlayerInput)
  | { type: 'command'; value: unknown }
  | { type: 'configure'; setup: Omit<GameSetup<object>, 'seed'> }
  | { type: 'hostStart' | 'close' }
  | { type: 'nameChanged'; playerId: string; name: string };

/** A change of seats that a game asked for. A `BotDriver` turns it into commands. */
export type BotSeating = { type: 'addBot' | 'removeBot'; playerId: string } & NewBot;

/** What comes out: the things that a game asked for through its context. */
export type Effect =
  | { type: 'event'; event: string; data: unknown }
  | { type: 'die'; playerId: string; details: object }
  /** `payload` is JSON text. */
  | { type: 'publish'; id: string; payload: string; to: string | undefined }
  | { type: 'lock'; isLocked: boolean }
  | { type: 'wake'; seconds: number | null }
  | { type: 'end'; result: unknown }
  | {
      type: 'save';
      playerId: string;
      set?: SavedData;
      add?: Record<string, number>;
      max?: Record<string, number>;
    }
  | { type: 'score'; playerId: string; board: string; keep: Keep; value: number }
  | { type: 'report'; ranking: string[][]; details?: unknown }
  | BotSeating
  | { type: 'standIn'; playerId: string; isOn: boolean }
  /** `details` is JSON text. */
  | { type: 'describe'; details: string }
  /** The game refused an input that was held for this tick. */
  | { type: 'refused'; playerId: string; refused: Refused };

/** The game threw on someone's data, and plays on. `cause` is what it threw. Any other error means that it broke. */
export class Refused extends Error {
  constructor(
    readonly by: GameCommand['type'],
    cause: unknown,
  ) {
    super(`The game's ${by} threw.`, { cause });
  }
}

/** The functions that get someone's data, and so may throw without closing the room. */
export const MAY_REFUSE: ReadonlySet<string> = new Set([
  'admit',
  'input',
  'command',
  'configure',
  'hostStart',
  'nameChanged',
]);

export const gameIsLocked = (): SnakepitError =>
  new SnakepitError('room-locked', 'This game takes no new players now.');
