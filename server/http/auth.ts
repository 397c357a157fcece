import type { Request } from 'express';
import { SnakepitError } from '../../shared/errors.js';
import { isSameSecret } from '../guard/access.js';
import type { Usage } from '../guard/addresses.js';
import { isAllowedOrigin } from '../guard/origins.js';
import type { Services } from '../services.js';

/** Who may call a route. `players` are those who may open a socket. */
export type Audience = 'anyone' | 'players' | 'master' | 'admin';

export function usageOf(request: Request, { addresses }: Services): Usage {
  return addresses.usageOf(addresses.addressOf(request));
}

function bearerOf(request: Request): string | undefined {
  const bytes = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1];
  // Node reads a header as Latin-1; a key with accents was sent as UTF-8.
  return bytes && Buffer.from(bytes, 'latin1').toString();
}

/** The user of the session token on a request that is authorized already. */
export function userOf(request: Request, { sessions }: Services): string | undefined {
  return sessions.verify(bearerOf(request)).user;
}

export function authorize(request: Request, who: Audience, services: Services, keyInQuery?: unknown): void {
  const { config, sessions } = services;
  if (who === 'anyone') return;
  const given = bearerOf(request) ?? (typeof keyInQuery === 'string' ? keyInQuery : undefined);
  if (who === 'players') {
    if (request.headers.origin !== undefined && !isAllowedOrigin(request, config)) {
      throw new SnakepitError(
        'forbidden',
        'Pages on that origin may not call this server. See --allow-origin.',
      );
    }
    sessions.verify(given);
    return;
  }
  const right = who === 'admin' ? config.adminKey : config.masterKey;
  if (!right) throw new SnakepitError('forbidden', `This route is closed: the server has no --${who}-key.`);
  const usage = usageOf(request, services);
  usage.check('wrongSecrets');
  if (isSameSecret(given, right)) return;
  if (given === undefined)
    throw new SnakepitError('unauthorized', `Send the ${who} key as "Authorization: Bearer <key>".`);
  usage.spend('wrongSecrets');
  throw new SnakepitError('unauthorized', `That is not the ${who} key.`);
}
