import { isIP } from 'node:net';
import { type ConnectionOptions, checkServerIdentity } from 'node:tls';
import type { RedisOptions } from 'ioredis';
import type { Endpoint, RedisAddress } from '../config/redis-url.js';

/**
 * Hosted services route by the TLS server name, which ioredis doesn't send by itself. Sentinel and Cluster often
 * announce their processes by IP address; a certificate for one of the URL's names is good for those too.
 */
export function tlsFor(host: string, { endpoints, query }: RedisAddress): ConnectionOptions {
  const names = [query.servername ?? host, ...endpoints.map((endpoint) => endpoint.host)];
  const servername = names.find((name) => !isIP(name));
  const accepted = isIP(host) ? [host, ...names] : [servername as string];
  return {
    ...(servername && { servername }),
    checkServerIdentity(_host, certificate) {
      const errors = accepted.map((name) => checkServerIdentity(name, certificate));
      return errors.every(Boolean) ? errors[0] : undefined;
    },
  };
}

/** An endpoint as ioredis takes it. */
export const dial = (
  { host, port }: Endpoint,
  address: RedisAddress,
): Endpoint & Pick<RedisOptions, 'tls'> => ({
  host,
  port,
  ...(address.isTls && { tls: tlsFor(host, address) }),
});

/** For a connection that lives until its first break, and so never sends later what it could not send at once. */
export function connectionOptions({ query, db, username, password }: RedisAddress): RedisOptions {
  const { servername: _name, tls: _tls, ...further } = query;
  return {
    ...further,
    ...(db !== undefined && { db }),
    ...(username && { username }),
    ...(password && { password }),
    lazyConnect: true,
    retryStrategy: null,
    disableClientInfo: true,
    disconnectTimeout: 100,
  };
}
