import { ConfigError } from '../config/setting.js';
import { quote } from './check.js';
import type { Game } from './game.js';

/** The games that were registered, and those of them that the server offers. */
export class Catalog {
  /** The default game comes first. A game that is left out can't be played, and its stored rooms stay as they are. */
  readonly offered = new Map<string, Game>();
  readonly #registered = new Set<string>();

  /** `chosen` is `--games`. If it is empty, every game is offered. */
  constructor(private readonly chosen: readonly string[]) {}

  add(game: Game): void {
    const { offered, chosen } = this;
    if (this.#registered.has(game.name)) throw new TypeError(`There is a game named "${game.name}" already.`);
    this.#registered.add(game.name);
    if (chosen.length > 0 && !chosen.includes(game.name)) return;
    offered.set(game.name, game);
    for (const name of chosen) {
      const present = offered.get(name);
      if (present && offered.delete(name)) offered.set(name, present);
    }
  }

  /** Whether `--games` names it, and it has yet to be registered. */
  awaits(name: string): boolean {
    return this.chosen.includes(name) && !this.offered.has(name);
  }

  checkComplete(): void {
    const missing = this.chosen.find((name) => this.awaits(name));
    if (missing === undefined) return;
    const known = [...this.#registered].join(', ');
    throw new ConfigError(
      `--games: there is no game ${quote(missing)}; there are ${known}. Your own come from --plugin FILE.`,
    );
  }
}
