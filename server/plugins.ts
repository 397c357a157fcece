import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf } from '../shared/errors.js';
import { ConfigError } from './config/setting.js';
import type { Catalog } from './game/catalog.js';
import { exportedGames } from './game/exported-games.js';
import type { Game } from './game/game.js';

const NEEDS_COMPILER = /^ERR_(UNKNOWN_FILE_EXTENSION|UNSUPPORTED_TYPESCRIPT_SYNTAX)$/;

/** Has tsx compile TypeScript from now on, if the plugin's project has it. Else it is up to Node. */
async function useTsx(path: string): Promise<void> {
  let loader: string;
  try {
    loader = createRequire(path).resolve('tsx');
  } catch {
    return;
  }
  await import(pathToFileURL(loader).href);
}

/**
 * Node prints where a module's syntax error is, but doesn't put that in the error. So another process loads the
 * plugin, behind a module that exits: every file is parsed before any of them runs.
 */
function placeOfSyntaxError(url: string): string | undefined {
  const source = `import 'data:text/javascript,process.exit()'; import ${JSON.stringify(url)};`;
  const { stderr } = spawnSync(process.execPath, ['--input-type=module', '--eval', source], {
    encoding: 'utf8',
    timeout: 10_000,
  });
  return /^file:.*:\d+\n.*\n.*/m.exec(stderr ?? '')?.[0];
}

function explain(error: unknown, file: string, url: string, askedBy: string): ConfigError {
  const say = (text: string, cause?: unknown) => new ConfigError(`${askedBy} ${file}: ${text}`, { cause });
  if (error instanceof ConfigError) return say(error.message);
  if (NEEDS_COMPILER.test((error as NodeJS.ErrnoException)?.code ?? '') && /\.[cm]?tsx?\b/.test(file)) {
    return say('this Node cannot run that TypeScript. Run "npm install tsx" in its project, or compile it.');
  }
  const place = error instanceof SyntaxError && placeOfSyntaxError(url);
  return place ? say(`${messageOf(error)}\n${place}`) : say(messageOf(error), error);
}

/** What a plugin gets is the whole server; this is what loading one needs of it. */
interface Host {
  register(game: Game): void;
}

interface Plugin {
  run: ((server: Host) => unknown) | undefined;
  games: Game[];
}

/** Imports a plugin, and gives it to `use`. A failure of either names the file. */
export async function withPlugin<Result>(
  file: string,
  use: (plugin: Plugin) => Result | Promise<Result>,
  askedBy = '--plugin',
): Promise<Result> {
  const path = resolve(file);
  const url = pathToFileURL(path).href;
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) throw new ConfigError('there is no such file.');
    if (stats.isDirectory()) throw new ConfigError('this is a folder; name the file in it.');
    if (/\.[cm]?tsx?$/.test(path)) await useTsx(path);
    const module = await import(url);
    // A default export that was compiled to CommonJS lies one level down.
    const run = [module.default, module.default?.default].find((value) => typeof value === 'function');
    return await use({ run, games: exportedGames(module) });
  } catch (error) {
    throw explain(error, file, url, askedBy);
  }
}

export async function loadPlugins(files: string[], server: Host, catalog: Catalog): Promise<void> {
  for (const file of files) {
    await withPlugin(file, async ({ run, games }) => {
      if (!run && games.length === 0)
        throw new ConfigError(
          'it must export a game, or its default export must be a function that takes the server.',
        );
      await run?.(server);
      // A function registers what it wants to. Of the games beside it, only those that --games names are added.
      for (const game of games) if (!run || catalog.awaits(game.name)) server.register(game);
    });
  }
}
