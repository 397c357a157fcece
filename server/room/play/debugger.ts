// All that the development tools are offered. With them go `GameLoop`'s `load`, `runUnseen` and `play`.
// In production a room has no debugger.
import type { Game } from '../../game/game.js';
import type { Effect, GameCommand } from '../../simulation/commands.js';
import type { Command } from '../subscriber.js';

/** Stands between a room and its game. */
export interface Debugger {
  /** Around each command. It may keep `apply` for later. */
  run(command: GameCommand, apply: () => unknown): unknown;
  /** In place of a tick or a wake that is due. */
  due(woke: boolean, pausedSeconds: number): void;
  /** True if it keeps a player's move for later. */
  defers(playerId: string, move: Command, retry: (move: Command) => void): boolean;
  /** The game's function has returned, and its frames are yet to be sent. */
  observe(effects: readonly Effect[]): void;
  /** The game threw, or refused. The room stays open. */
  caught(error: unknown): void;
}

export interface DevTools {
  /** Gets the games that the server offers, to change as it likes. */
  takeGames(games: Map<string, Game>): void;
  /** For each room, once it is made. */
  debug(room: { readonly id: string }): Debugger;
}
