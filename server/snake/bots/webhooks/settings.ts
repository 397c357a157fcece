import { count, list, readUrl, type Setting } from '../../../config/setting.js';

export interface BotAddress {
  name: string;
  url: string;
}

const NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N} _.-]{0,23}$/u;

function readBot(given: string): BotAddress {
  const [, name = '', url = ''] = /^(.*?)\s*=\s*(.*)$/s.exec(given) ?? [];
  if (!NAME.test(name)) {
    throw new Error('must be NAME=URL, with a name of up to 24 letters, digits, spaces, dots or dashes');
  }
  return { name, url: readUrl(url).href };
}

const botList = list('a Battlesnake webhook bot that rooms may seat', 'name=url', readBot);

const bot: Setting<BotAddress[], string | readonly string[] | Record<string, string>> = {
  ...botList,
  read(given) {
    const isRecord = typeof given === 'object' && !Array.isArray(given);
    const bots = botList.read(
      isRecord ? Object.entries(given).map((pair) => pair.join('=')) : (given as string[]),
    );
    const twice = bots.find(({ name }, index) => bots.findIndex((other) => other.name === name) < index);
    if (twice) throw new Error(`names "${twice.name}" twice`);
    return bots;
  },
};

export const botSettings = {
  bot,
  maxBots: count('bots in one room, built-in and webhook together', 16, 0, 256),
  botTimeout: count('milliseconds that a webhook bot has for a move', 500, 1, 60_000),
};
