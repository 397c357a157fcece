import { randomInt } from 'node:crypto';
import { Command } from 'commander';
import { addFlags, readFlags } from '../../cli/flags.js';
import { ConfigError, choice, count, text, toggle } from '../../config/setting.js';
import { coreSettings } from '../../config/settings.js';
import { check } from '../../game/check.js';
import { createLog } from '../../log.js';
import { ReplayStore, replaySettings } from '../../replays/index.js';
import { botSettings, createWebhooks, type WebhookBots } from '../bots/webhooks/index.js';
import { snakeOptionsSchema } from '../options.js';
import { readLineup } from './lineup.js';
import { progressBar, summarise, tableOf } from './report.js';
import { playSeries } from './series.js';

function readWhole(given: string): number {
  if (!/^-?\d{1,15}$/.test(given)) throw new Error(`must be a whole number, not "${given}"`);
  return Number(given);
}

const matchSettings = {
  bot: { ...botSettings.bot, help: 'a Battlesnake webhook bot to enter (repeats)' },
  botTimeout: botSettings.botTimeout,
  games: count('how many games to play', 10, 1, 1_000_000),
  parallel: count('games at once; your bot must then tell games apart by their id', 1, 1, 16),
  seed: text('the seed of the first game, rising by one a game (default: random)', 'n', readWhole),
  mode: choice('the rules', ['battlesnake', 'rounds']),
  width: text("the board's width (default: the mode's)", 'n', readWhole),
  height: text("the board's height (default: the mode's)", 'n', readWhole),
  wrap: toggle('the edges wrap'),
  record: toggle('write a replay of each game; on by default', true),
  dataDir: coreSettings.Rooms.dataDir,
};

/** The folder may be a server's, whose limits are not known here, so nothing is deleted from it. */
const KEEP_ALL = { replayDays: Number.POSITIVE_INFINITY, replayTotalMb: Number.POSITIVE_INFINITY };

/** A wrong URL would otherwise show only as a run of losses. */
async function warnOfSilentBots({ bots }: WebhookBots, signal: AbortSignal): Promise<void> {
  await Promise.all(
    [...bots].map(async ([name, bot]) => {
      const error = await bot.greet(signal);
      if (error) console.error(`warning: GET / of ${name} failed: ${error.message}`);
    }),
  );
}

async function runMatch(entries: string[], command: Command, signal: AbortSignal): Promise<void> {
  const {
    bot,
    botTimeout,
    dataDir,
    games,
    parallel,
    seed: givenSeed,
    ...rules
  } = readFlags(command, matchSettings);
  const { contestants, addresses } = readLineup(entries, bot);
  const webhooks = createWebhooks({ bot: addresses, botTimeout, maxBots: 0 }, createLog('silent'));
  const given = Object.entries(rules).filter(([, value]) => value !== undefined);
  const options = check(snakeOptionsSchema(0, []), Object.fromEntries(given));
  if (contestants.length * 2 > options.width * options.height) {
    throw new ConfigError(`The board is too small for ${contestants.length} bots.`);
  }
  options.webhookBots = contestants.filter((each) => each.bot === 'webhook').map(({ name }) => name);
  const seed = givenSeed ?? randomInt(2 ** 31);
  const replayFileMb = replaySettings.replayFileMb.fallback;
  const store = options.record
    ? new ReplayStore({ dataDir, replayFileMb, ...KEEP_ALL }, createLog('warn'))
    : undefined;

  await warnOfSilentBots(webhooks, signal);
  const progress = progressBar(games);
  const series = { contestants, options, seed, games, parallel, webhooks, store, signal };
  const played = await playSeries(series, progress.show).finally(() => store?.close());
  progress.clear();
  const summary = summarise(series, played);
  console.log(command.opts().json ? JSON.stringify(summary, null, 2) : tableOf(summary));
}

export function matchCommand(): Command {
  const command = new Command('match')
    .description('play games between bots, with no browser, and count the wins')
    .argument('[bots...]', 'each easy, medium, hard, a URL or NAME=URL; a lone bot plays against hard')
    .option('--json', 'print the results as JSON')
    .addHelpText('after', '\nExample:\n  snakepit match mine=http://localhost:8000 hard --games 50');
  return addFlags(command, matchSettings).action(async (entries: string[]) => {
    // Ctrl-C still prints the games that have been played.
    const interrupt = new AbortController();
    const stop = (): void => {
      process.exitCode = 130;
      interrupt.abort();
    };
    process.once('SIGINT', stop);
    await runMatch(entries, command, interrupt.signal).finally(() => process.off('SIGINT', stop));
  });
}
