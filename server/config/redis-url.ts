import { type RedisQuery, readRedisQuery } from './redis-query.js';

export interface Endpoint {
  host: string;
  port: number;
}

/** What `--redis` says. */
export interface RedisAddress {
  kind: 'primary' | 'sentinel' | 'cluster';
  isTls: boolean;
  /** The primary; or the sentinels; or some of the cluster's processes. */
  endpoints: [Endpoint, ...Endpoint[]];
  /** The primary's name among the sentinels. */
  name: string | undefined;
  db: number | undefined;
  username: string | undefined;
  password: string | undefined;
  query: RedisQuery;
  /** The names in the query that mean nothing here. */
  ignored: string[];
}

const MOST_ENDPOINTS = 32;
const FORMS =
  'must be a URL that starts with redis://, redis+sentinel:// or redis+cluster:// (rediss for TLS)';
const PATHS = {
  primary: [/^(?:\/(?<db>\d+))?$/, "must have a database's number as its path, or no path"],
  sentinel: [
    /^\/(?<name>[^/]+)(?:\/(?<db>\d+))?$/,
    "must have the primary's name as its path, as in redis+sentinel://HOST:PORT/NAME",
  ],
  cluster: [/^(?:\/0)?$/, 'must have no path, since Redis Cluster has only database 0'],
} as const;

/** A password is often pasted as it is, so text that is not valid percent-encoding stands for itself. */
function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The credentials end at the last `@`, so they may hold any character. Only a query, `?NAME=`, ends the search. */
function splitCredentials(text: string): [credentials: string, rest: string] {
  const at = text.replace(/\?\w+=.*$/s, '').lastIndexOf('@');
  return [text.slice(0, Math.max(0, at)), text.slice(at + 1)];
}

function readEndpoint(text: string, defaultPort: number): Endpoint {
  const [, ipv6, name, digits] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d*))?$/i.exec(text.trim()) ?? [];
  const host = ipv6 ?? name;
  const port = digits ? Number(digits) : defaultPort;
  // The text is not quoted: in a URL that lacks its `@`, it is the password.
  if (!host || port < 1 || port > 65_535)
    throw new Error('must name its hosts as HOST or HOST:PORT, after any USER:PASSWORD@');
  return { host, port };
}

/** Throws a message that follows the flag's name, and that never holds the password. */
export function parseRedisUrl(url: string): RedisAddress {
  const [, tls, suffix, text] = /^redis(s?)(?:\+(sentinel|cluster))?:\/\/(.*)$/is.exec(url) ?? [];
  if (text === undefined) throw new Error(FORMS);
  const kind = (suffix?.toLowerCase() ?? 'primary') as RedisAddress['kind'];
  const [credentials, rest] = splitCredentials(text);
  const [, hosts = '', path = '', search = ''] = /^([^/?#]*)([^?#]*)([^#]*)/.exec(rest) ?? [];

  const endpoints = (hosts || 'localhost')
    .split(',')
    .map((host) => readEndpoint(host, kind === 'sentinel' ? 26_379 : 6379));
  if (endpoints.length > MOST_ENDPOINTS) throw new Error(`may name at most ${MOST_ENDPOINTS} hosts`);
  if (kind === 'primary' && endpoints.length > 1)
    throw new Error('names several hosts, so it must start with redis+sentinel:// or redis+cluster://');
  const [shape, complaint] = PATHS[kind];
  const match = shape.exec(path.replace(/\/+$/, ''));
  if (!match) throw new Error(complaint);

  const { name, db } = match.groups ?? {};
  const [username = '', ...password] = credentials.split(':');
  const { query, ignored } = readRedisQuery(search);
  return {
    kind,
    isTls: !!tls || !!query.tls,
    endpoints: endpoints as RedisAddress['endpoints'],
    name: name && decode(name),
    db: db === undefined ? undefined : Number(db),
    username: decode(username) || undefined,
    password: decode(password.join(':')) || undefined,
    query,
    ignored,
  };
}

/** The setting's reader. */
export function readRedisUrl(given: string): string {
  parseRedisUrl(given);
  return given.includes('?') ? given : given.replace(/(?<=[^/])\/$/, '');
}

/** For messages: the hosts, without the credentials. */
export const placeOf = ({ endpoints }: RedisAddress): string =>
  endpoints.map(({ host, port }) => `${host.includes(':') ? `[${host}]` : host}:${port}`).join(',');
