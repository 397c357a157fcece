import type { Game } from './game.js';

/** Loose on purpose: registering a game names whatever else it lacks. */
const isGame = (value: unknown): value is Game =>
  typeof value === 'object' && typeof (value as Game | null)?.setup === 'function';

/** The games that a module exports: as its default, by name, or in a list. Each comes once, the default first. */
export function exportedGames(module: object): Game[] {
  const { default: first, ...named } = module as Record<string, unknown>;
  // A CommonJS module's exports lie one level down.
  const isBag = typeof first === 'object' && first !== null && !isGame(first);
  const values = [...(isBag ? Object.values(first) : [first]), ...Object.values(named)];
  return [...new Set(values.flat().filter(isGame))];
}
