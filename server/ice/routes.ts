import { type Request, type RequestHandler, Router } from 'express';
import { z } from 'zod';
import { SnakepitError } from '../../shared/errors.js';
import type { IceSettings } from '../../shared/events.js';
import { check, wholeRange } from '../game/check.js';
import { LONGEST_TTL } from './settings.js';
import type { IceSource } from './source.js';

const ttlRule = wholeRange(1, LONGEST_TTL);
const querySchema = z.object({
  service: z.literal('turn', 'must be "turn"'),
  // STUN allows a user name 512 bytes, the time stamp included.
  username: z.string().max(128).default(''),
  ttl: z.coerce.number(ttlRule).int(ttlRule).min(1, ttlRule).max(LONGEST_TTL, ttlRule).default(86_400),
  iceTransportPolicy: z.enum(['all', 'public', 'relay']).optional(),
});

type Issued = Pick<IceSettings, 'iceServers'> & { iceTransportPolicy: string; ttl: number };

const noRelay = (): SnakepitError =>
  new SnakepitError('not-found', 'This server has no relay; it needs --relay, --turn-url or --ice-service.');

/** STUNner's auth service has its TURN form at the root, where any other request is for the page. */
export const asksTurnAtRoot = ({ path, query }: Request): boolean => path === '/' && query.service === 'turn';

/** `/turn` and `/ice`, in the formats of STUNner's auth service. */
export function iceRoutes(
  source: IceSource,
  defaultPolicy: IceSettings['iceTransportPolicy'],
  requireAdmin: RequestHandler,
): Router {
  async function issue(request: Request): Promise<Issued> {
    const given = Object.entries(request.query).filter(([, value]) => value !== '');
    const { username, ttl, iceTransportPolicy } = check(querySchema, Object.fromEntries(given));
    // `public` is from a draft of WebRTC. It needs the same servers as `all`, and goes back as it came.
    const isPublic = iceTransportPolicy === 'public';
    const policy = isPublic ? 'all' : (iceTransportPolicy ?? defaultPolicy);
    const issued = await source.issue({ user: username, ttl, policy, hostname: request.hostname ?? '' });
    return { ttl, ...issued, ...(isPublic && issued.iceTransportPolicy === 'all' && { iceTransportPolicy }) };
  }

  return Router()
    .get('/', (request, _response, next) => next(asksTurnAtRoot(request) ? undefined : 'router'))
    .get(['/', '/turn'], requireAdmin, async (request, response) => {
      const { iceServers, ttl } = await issue(request);
      const first = iceServers.find((server) => server.credential);
      if (!first) throw noRelay();
      // This format has room for one set of credentials.
      const uris = iceServers
        .filter((server) => server.credential === first.credential)
        .flatMap(({ urls }) => urls);
      response
        .set('cache-control', 'no-store')
        .json({ username: first.username, password: first.credential, ttl, uris });
    })
    .get('/ice', requireAdmin, async (request, response) => {
      const { iceServers, iceTransportPolicy } = await issue(request);
      if (iceServers.length === 0) throw noRelay();
      response.set('cache-control', 'no-store').json({ iceServers, iceTransportPolicy });
    });
}
