import { messageOf } from '../../../shared/errors.js';
import { ConfigError } from '../../config/setting.js';
import type { Contestant } from '../bots/seats.js';
import { type BotAddress, botSettings } from '../bots/webhooks/settings.js';
import { BOT_LEVELS } from '../options.js';

const MOST_CONTESTANTS = 16;
const LONGEST_NAME = 24;

function readAddress(entry: string): BotAddress {
  const isBareUrl = /^https?:\/\//i.test(entry) && URL.canParse(entry);
  const host = isBareUrl && new URL(entry).host.replace(/[^\w.-]+/g, '-').slice(-LONGEST_NAME);
  const named = host ? `${host.replace(/^[^a-z\d]+/, '')}=${entry}` : entry;
  if (!named.includes('=')) {
    throw new ConfigError(
      `"${entry}" is not a bot. Give ${BOT_LEVELS.join(', ')}, an http:// URL, or NAME=URL.`,
    );
  }
  try {
    return botSettings.bot.read(named)[0] as BotAddress;
  } catch (error) {
    throw new ConfigError(`A bot ${messageOf(error)}.`);
  }
}

/** Who plays: the arguments, then each `--bot` that they don't name. */
export function readLineup(
  entries: string[],
  flagged: BotAddress[],
): { contestants: Contestant[]; addresses: BotAddress[] } {
  const unnamed = flagged.filter(({ name }) => !entries.includes(name));
  const picks = [...entries, ...unnamed.map(({ name }) => name)].map(
    (entry) =>
      flagged.find(({ name }) => name === entry) ??
      BOT_LEVELS.find((level) => level === entry.toLowerCase()) ??
      readAddress(entry),
  );
  if (picks.length === 0) throw new ConfigError('Name the bots to play, as in: snakepit match easy hard');
  if (picks.length > MOST_CONTESTANTS) throw new ConfigError(`At most ${MOST_CONTESTANTS} bots can play.`);
  if (picks.length === 1) picks.push('hard');

  const contestants: Contestant[] = [];
  const addresses: BotAddress[] = [];
  for (const [index, pick] of picks.entries()) {
    const base = typeof pick === 'string' ? pick : pick.name;
    let name = base;
    for (let copy = 2; contestants.some((other) => other.name === name); copy++) name = `${base} ${copy}`;
    contestants.push({ id: `bot:${index + 1}`, name, bot: typeof pick === 'string' ? pick : 'webhook' });
    if (typeof pick !== 'string') addresses.push({ name, url: pick.url });
  }
  return { contestants, addresses };
}
