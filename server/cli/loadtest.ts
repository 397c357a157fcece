import { setTimeout as delay } from 'node:timers/promises';
import { Command } from 'commander';
import { messageOf, SnakepitError } from '../../shared/errors.js';
import {
  ConfigError,
  choice,
  count,
  list,
  readUrl,
  seconds,
  text,
  type ValuesOf,
} from '../config/setting.js';
import { quote } from '../game/check.js';
import type { Game } from '../game/game.js';
import { BotCrowd } from '../loadtest/bot-crowd.js';
import { Crowd } from '../loadtest/crowd.js';
import { keepsUp, percent, summarize } from '../loadtest/summary.js';
import { type Figures, Tally } from '../loadtest/tally.js';
import { withPlugin } from '../plugins.js';
import { addFlags, givenFlags, readFlags } from './flags.js';

function readOptions(given: string): object {
  try {
    const options = JSON.parse(given);
    if (options?.constructor === Object) return options;
  } catch {}
  throw new Error(`must be a JSON object, such as '{"rounds": 3}'`);
}

const loadtestSettings = {
  players: count('how many simulated players', 200, 1, 20_000),
  roomSize: count('players in each room', 8, 1, 1000),
  tickRate: count('ticks a second', 15, 1, 60),
  seconds: seconds('how long to measure, once all have joined', 20, 0.5),
  frames: choice('the frames that they ask for', ['delta', 'json']),
  token: text('a session token, for a locked server', 'token'),
  game: text('play this game by its bot, in place of snake', 'name'),
  plugin: list('with --game: the module that exports it', 'file'),
  options: text("with --game: its rooms' own options", 'json', readOptions),
  thinkSeconds: seconds('with a turn-based --game: the pause before each move', 0.5, 0.01),
};

type Work = ValuesOf<typeof loadtestSettings>;

async function findGame(name: string, files: string[]): Promise<Game> {
  if (files.length === 0) throw new ConfigError('--game needs --plugin, the module that exports the game.');
  const games: Game[] = [];
  for (const file of files) await withPlugin(file, (plugin) => games.push(...plugin.games));
  const game = games.find((one) => one.name === name);
  const known = games.map((one) => one.name).join(', ') || 'none';
  if (!game) throw new ConfigError(`--game: the plugin exports no game ${quote(name)}; it exports ${known}.`);
  if (!game.bot)
    throw new ConfigError(`--game: ${name} has no bot function, so no one knows how to play it.`);
  return game;
}

/** The players for the work, and what counts for them. */
async function prepare(url: string, work: Work, command: Command, failed: (error: Error) => void) {
  const target = { url, token: work.token };
  if (work.game === undefined || (work.game === 'snake' && !command.opts().plugin)) {
    if (command.opts().plugin || work.options) throw new ConfigError('--plugin and --options need --game.');
    const tally = new Tally(1000 / work.tickRate);
    return { tally, work, crowd: new Crowd(tally, () => target) };
  }
  const game = await findGame(work.game, work.plugin);
  const given = givenFlags(command, loadtestSettings);
  const { tickRate: fixedRate, maxPlayers: seats } = game.room ?? {};
  const roomSize = given.roomSize ? work.roomSize : Math.min(work.roomSize, seats ?? Infinity);
  const tickRate = given.tickRate ? work.tickRate : (fixedRate ?? work.tickRate);
  const options = { maxPlayers: seats ?? roomSize, ...work.options, game: game.name, tickRate };
  const frames = work.frames === 'json' || game.customFrames ? 'json' : 'patch';
  const tally = new Tally(game.turnBased ? 0 : 1000 / tickRate);
  const crowd = new BotCrowd(
    tally,
    target,
    { game, options, frames, thinkSeconds: work.thinkSeconds },
    failed,
  );
  return { tally, work: { ...work, roomSize }, crowd };
}

/** Shows a line on standard error until the returned function is called. */
function showProgress(line: () => string): () => void {
  const { isTTY } = process.stderr;
  const timer = setInterval(
    () => process.stderr.write(isTTY ? `\r\x1b[K${line()}` : `${line()}\n`),
    isTTY ? 250 : 1000,
  );
  return () => {
    clearInterval(timer);
    if (isTTY) process.stderr.write('\r\x1b[K');
  };
}

function explain(error: unknown): unknown {
  if (!(error instanceof SnakepitError)) return error;
  if (error.code === 'unauthorized') return new ConfigError(`${error.message} Give one with --token.`);
  if (['room-full', 'room-locked', 'join-refused'].includes(error.code))
    return new ConfigError(`${error.message} Try a smaller --room-size.`);
  if (error.code !== 'rate-limited') return error;
  return new ConfigError(`${error.message} For a load test, run the server with --max-per-address 0.`);
}

async function run(address: string, command: Command): Promise<void> {
  let url: string;
  try {
    const { origin, pathname } = readUrl(address);
    url = origin + pathname;
  } catch (error) {
    throw new ConfigError(`The server's address ${messageOf(error)}`);
  }
  const interrupted = new AbortController();
  let failure: Error | undefined;
  const { tally, work, crowd } = await prepare(
    url,
    readFlags(command, loadtestSettings),
    command,
    (error) => {
      failure ??= error;
      interrupted.abort();
    },
  );
  let isMeasuring = false;
  const stopProgress = showProgress(() => {
    const { players, seconds, onTime } = tally.figures();
    if (!isMeasuring) return `Joining: ${players} of ${work.players} players`;
    return `${seconds.toFixed(0)} of ${work.seconds} s: ${players} players, ${percent(onTime)} on time`;
  });
  let figures: Figures;
  try {
    await crowd.gather(work);
    tally.restart();
    isMeasuring = true;
    // Ctrl+C ends the measuring early, and still gives the summary.
    process.once('SIGINT', () => interrupted.abort());
    await delay(work.seconds * 1000, undefined, interrupted).catch(() => {});
    if (failure) throw failure;
    figures = tally.figures();
  } catch (error) {
    throw explain(error);
  } finally {
    stopProgress();
    crowd.leave();
  }
  console.log(
    command.opts().json ? JSON.stringify({ ...figures, keepsUp: keepsUp(figures) }) : summarize(figures),
  );
}

export function loadtestCommand(): Command {
  const command = new Command('loadtest')
    .description('measure a server of your own with simulated players')
    .argument('<url>', "the server's address")
    .option('--json', 'print the summary as JSON');
  return addFlags(command, loadtestSettings).action((url: string) => run(url, command));
}
