import { resolve } from 'node:path';
import envPaths from 'env-paths';
import proxyAddress from 'proxy-addr';
import { readDatabaseSetting } from './database-url.js';
import { limitSettings } from './limits.js';
import { readRedisUrl } from './redis-url.js';
import {
  choice,
  count,
  list,
  readBoolean,
  readUrl,
  type Setting,
  seconds,
  text,
  toggle,
  type ValuesOf,
} from './setting.js';

export type ProxyTrust = (address: string, hop: number) => boolean;

const trustProxy: Setting<ProxyTrust | undefined, boolean | number | string> = {
  help: "read clients' addresses from X-Forwarded-For: the number of proxies (1 if left out), or their subnets",
  placeholder: '[hops|subnets]',
  fallback: undefined,
  read(given) {
    const hops = /^\d+$/.test(String(given)) ? Number(given) : readBoolean(given);
    if (hops !== undefined) return hops ? (_address, hop) => hop < Number(hops) : undefined;
    try {
      return proxyAddress.compile(String(given).split(/[\s,]+/));
    } catch {
      throw new Error(`must be a number of proxies, or subnets such as 10.0.0.0/8, not "${given}"`);
    }
  },
};

function readPageUrl(given: string): string {
  const { origin, pathname } = readUrl(given);
  return origin + pathname.replace(/\/*$/, '/');
}

const readNodeUrl = (given: string): string =>
  /^\/(?![/\\])/.test(given) ? new URL(readPageUrl(`http://common${given}`)).pathname : readPageUrl(given);

/** `null` is the origin of a page that was opened as a file. */
const readOrigin = (given: string): string =>
  given === '*' || given === 'null' ? given : readUrl(given).origin;

const dataDir = {
  ...text('the folder for replays, journals and kept rooms', 'dir', (given) => resolve(given)),
  fallback: envPaths('snakepit', { suffix: '' }).data,
} as Setting<string>;

const gameNames = list('offer only these games; the first is the default', 'name,...');
const games: typeof gameNames = {
  ...gameNames,
  read: (given) => gameNames.read(gameNames.read(given).flatMap((names) => names.split(','))),
};

/** The settings that the general layers read. Each feature has a table of its own, and server/settings.ts joins them. */
export const coreSettings = {
  Network: {
    port: count('0 takes a free one', 3000, 0, 65_535),
    host: text('the interface to listen on; all of them by default', 'address', (host) =>
      host.replace(/^\[|\]$/g, ''),
    ),
    publicUrl: text("the page's address as players see it, for links", 'url', readPageUrl),
    trustProxy,
    allowOrigin: list('another site whose pages may connect, or *', 'origin', readOrigin),
    tlsCert: text('serve HTTPS and WSS with this certificate', 'file'),
    tlsKey: text("the certificate's private key", 'file'),
  },
  Rooms: {
    resumeSeconds: seconds('how long a seat waits for a lost link', 30),
    rematchSeconds: seconds('how long after a game its players can ask for a rematch; 0 for never', 120),
    emptySeconds: seconds('how long a room with no member keeps its key', 600),
    lastingDays: count('days for which a lasting room outlives its last use', 30, 1, 3650),
    plugin: list('a module that exports games, or a function that gets the server before it listens', 'file'),
    games,
    static: text("serve this folder as the page, in place of snake's", 'dir', (given) => resolve(given)),
    dataDir,
    keepRooms: toggle('without Redis: keep rooms in the data folder, and restore them at the next start'),
    journal: toggle("keep each room's recent commands, so that a bug can be run again"),
    journalSeconds: count("how much of a room's play its journal keeps", 60, 1, 3600),
    journalMb: count("megabytes at which a room's journal forgets its oldest part", 4, 1, 16),
  },
  Access: {
    // An empty key is most likely a secret that failed to load, and must not leave the server open.
    masterKey: {
      ...text('let in only holders of a session token, which this key buys', 'key'),
      neverEmpty: true as const,
    },
    allowGuests: toggle('with --master-key: also let in those who bring no token'),
    sessionSeconds: seconds('how long a session token is good for', 3600, 1),
    adminKey: text('opens the admin routes', 'key'),
    blockWords: text('words, one a line, that are refused in names and masked in chat', 'file'),
  },
  Operation: {
    redis: text('join the cluster that shares this Redis', 'url', readRedisUrl),
    database: text(
      'where accounts are kept: sqlite, sqlite:FILE, a postgres:// URL, or off (default: sqlite; with --redis, off)',
      'where',
      readDatabaseSetting,
    ),
    nodeUrl: text(
      "this node's own public address, or its path under the common one; the SDK goes there for the rooms that it runs",
      'url',
      readNodeUrl,
    ),
    drainSeconds: seconds('how long to play on after a stop signal, with /readyz failing', 0),
    logLevel: choice('the least that is logged', ['info', 'debug', 'warn', 'error', 'silent']),
  },
  Limits: limitSettings,
};

type Core = typeof coreSettings;
export type Config = ValuesOf<
  Core['Network'] & Core['Rooms'] & Core['Access'] & Core['Operation'] & Core['Limits']
>;
