/** What the query of `--redis` may say. All but `servername` and `tls` are ioredis's options of the same names. */
export interface RedisQuery {
  username?: string;
  password?: string;
  sentinelUsername?: string;
  sentinelPassword?: string;
  servername?: string;
  connectionName?: string;
  keyPrefix?: string;
  path?: string;
  db?: number;
  family?: number;
  connectTimeout?: number;
  keepAlive?: number;
  tls?: boolean;
  noDelay?: boolean;
  enableReadyCheck?: boolean;
  updateSentinels?: boolean;
}

/** A timer takes no more. */
const LARGEST = 2 ** 31 - 1;

const text = (given: string): string => given;
const toggle = (given: string): boolean => !/^(false|0|no|off)$/i.test(given);

function whole(given: string, name: string): number {
  if (/^\d+$/.test(given) && Number(given) <= LARGEST) return Number(given);
  throw new Error(`must give ${name} as a whole number, at most ${LARGEST}`);
}

const READERS: { [Name in keyof RedisQuery]-?: (given: string, name: string) => RedisQuery[Name] } = {
  username: text,
  password: text,
  sentinelUsername: text,
  sentinelPassword: text,
  servername: text,
  connectionName: text,
  keyPrefix: text,
  path: text,
  db: whole,
  family: whole,
  connectTimeout: whole,
  keepAlive: whole,
  tls: toggle,
  noDelay: toggle,
  enableReadyCheck: toggle,
  updateSentinels: toggle,
};

export const QUERY_NAMES = Object.keys(READERS);

/** Other names are not refused, since a host's URL is often made for another program's client. */
export function readRedisQuery(search: string): { query: RedisQuery; ignored: string[] } {
  const given = [...new URLSearchParams(search)].filter(([, value]) => value !== '');
  const known = given.filter(([name]) => QUERY_NAMES.includes(name)) as [keyof RedisQuery, string][];
  return {
    query: Object.fromEntries(known.map(([name, value]) => [name, READERS[name](value, name)])),
    ignored: given.map(([name]) => name).filter((name) => !QUERY_NAMES.includes(name)),
  };
}
