import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { messageOf } from '../../shared/errors.js';
import { checkGame } from '../check-game.js';
import { ConfigError } from '../config/setting.js';
import { quote } from '../game/check.js';
import type { Game } from '../game/game.js';
import type { CheckOptions, GameCheck } from '../game/problems.js';
import { withPlugin } from '../plugins.js';

type Flags = CheckOptions & { game?: string; out: string };

function json(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InvalidArgumentError('It must be JSON, such as {"points": 3}.');
  }
}

/** A plugin's function is run only if it exports no game. It gets a server that does nothing but register. */
async function gamesIn(file: string, name: string | undefined): Promise<Game[]> {
  const games = await withPlugin(
    file,
    async ({ run, games }) => {
      const server = { register: (game: Game) => void games.push(game), on: () => server };
      if (games.length === 0) await run?.(server);
      if (games.length === 0) throw new ConfigError('it exports no game.');
      return games;
    },
    'check',
  );
  const chosen = games.filter((game) => name === undefined || game.name === name);
  if (chosen.length > 0) return chosen;
  throw new ConfigError(
    `--game: there is no game ${quote(name ?? '')}; there are ${games.map((game) => game.name).join(', ')}.`,
  );
}

function save(folder: string, name: string, journal: string): string {
  const path = join(folder, `${name.replace(/[^\w-]/g, '_')}.json`);
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(path, journal);
    return `Journal: ${path}`;
  } catch (error) {
    return `The journal could not be written: ${messageOf(error)}`;
  }
}

function print(name: string, { problems, notes, played }: GameCheck, folder: string): void {
  const count = (number: number, one: string, many = `${one}s`): string =>
    `${number} ${number === 1 ? one : many}`;
  const work = `${count(played.matches, 'match', 'matches')}, ${count(played.ticks, 'tick')} and ${count(played.inputs, 'input')}`;
  console.log(
    `${name}: ${problems.length > 0 ? count(problems.length, 'problem') : 'no problem'} in ${work}.`,
  );
  problems.forEach(({ kind, message, journal }, index) => {
    const lines = [
      ...message.split('\n'),
      ...(journal ? [save(folder, `${name}-${index + 1}-${kind}`, journal)] : []),
    ];
    console.log(`\n${index + 1}. ${kind}\n   ${lines.join('\n   ')}`);
  });
  if (problems.length > 0) console.log();
  for (const note of notes) console.log(`Note: ${note}`);
}

export function checkCommand(): Command {
  return new Command('check')
    .description('play your games at random and name their mistakes; exits with 1 if there are any')
    .argument('<file>', 'a module that exports games, as --plugin takes it')
    .option('--game <name>', 'check only this game')
    .option('--seconds <number>', 'about how long to play each game', Number, 10)
    .option('--seed <number>', 'the same seed plays the same matches', Number, 1)
    .option('--options <json>', "the rooms' options", json)
    .option('--data <json>', 'what each player joins with', json)
    .option('--bail', "stop at a game's first problem")
    .option('--out <folder>', 'where the journals go', 'journals')
    .action(async (file: string, { game: name, out, ...options }: Flags) => {
      process.setSourceMapsEnabled(true);
      let hasProblems = false;
      for (const game of await gamesIn(file, name)) {
        const result = await checkGame(game, options);
        print(game.name, result, out);
        hasProblems ||= result.problems.length > 0;
      }
      // The module may have left a timer or a connection open.
      process.stdout.write('', () => process.exit(hasProblems ? 1 : 0));
    });
}
