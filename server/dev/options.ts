import type { ServerOptions } from '../settings.js';

export interface DevOptions {
  /** The module that exports the game, or several. It is a path from Vite's root. */
  games: string;
  /** The options of `createServer`. */
  server?: ServerOptions;
  /** The workbench opens only on this machine. `'network'` opens it to all who can reach Vite, and `false` leaves it out. */
  workbench?: boolean | 'network';
}

export function checkOptions(options: DevOptions): void {
  if (typeof options?.games !== 'string')
    throw new TypeError("snakepit() needs the module of your games: snakepit({ games: './src/game.ts' }).");
  if (![undefined, true, false, 'network'].includes(options.workbench))
    throw new TypeError("snakepit(): workbench must be true, false or 'network'.");
  const unknown = Object.keys(options).find((name) => !['games', 'server', 'workbench'].includes(name));
  if (unknown)
    throw new TypeError(`snakepit() has no option "${unknown}". Those of createServer go in server.`);
}
