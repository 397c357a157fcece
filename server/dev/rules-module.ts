import { existsSync } from 'node:fs';
import { createServerModuleRunner, type DevEnvironment } from 'vite';
import type { Problem } from '../../shared/dev-types.js';
import { checkDefinition } from '../game/definition.js';
import { exportedGames } from '../game/exported-games.js';
import type { Game } from '../game/game.js';
import { problemOf } from './problem.js';

export interface Rules {
  module: object;
  games: Game[];
  /** The module's default export, if it is a function that takes the server. */
  plugin: ((server: object) => unknown) | undefined;
}

/** The programmer's module of games, as Vite compiles it. */
export class RulesModule {
  private readonly runner: ReturnType<typeof createServerModuleRunner>;

  constructor(
    private readonly environment: DevEnvironment,
    readonly file: string,
  ) {
    this.runner = createServerModuleRunner(environment, {
      hmr: false,
      sourcemapInterceptor: 'prepareStackTrace',
    });
  }

  /** Runs it afresh, with all that it imports of the project. Throws if a game in it could not be registered. */
  async load(): Promise<Rules> {
    if (!existsSync(this.file)) throw new Error(`There is no file ${this.file}.`);
    this.runner.clearCache();
    const module = await this.runner.import(this.file);
    const games = exportedGames(module);
    const plugin = typeof module.default === 'function' ? module.default : undefined;
    if (games.length === 0 && !plugin) throw new Error(`${this.file} exports no game.`);
    for (const [index, game] of games.entries()) {
      checkDefinition(game);
      if (games.findIndex(({ name }) => name === game.name) < index)
        throw new Error(`${this.file} exports two games named "${game.name}".`);
    }
    return { module, games, plugin };
  }

  explain(error: unknown): Problem {
    return problemOf(error, (file) => !!this.environment.moduleGraph.getModulesByFile(file));
  }

  close(): Promise<void> {
    return this.runner.close();
  }
}
