import cors from 'cors';
import express, { type RequestHandler, Router } from 'express';
import { SnakepitError } from '../../shared/errors.js';
import { check } from '../game/check.js';
import { isListedOrigin } from '../guard/origins.js';
import { checkPlain } from '../guard/payload.js';
import { asksTurnAtRoot } from '../ice/routes.js';
import type { Census } from '../metrics.js';
import type { Services } from '../services.js';
import { adminAccountRoutes } from './admin-accounts.js';
import { adminRoutes } from './admin-api.js';
import { apiRoutes } from './api.js';
import { authorize, usageOf } from './auth.js';
import { answerErrors } from './errors.js';
import { adminFiles, builtFiles } from './files.js';
import { securityHeaders } from './headers.js';
import { allowNodes } from './node-sources.js';
import { openApiDocument } from './openapi.js';
import { ownSite } from './own-site.js';
import { Download } from './route.js';
import { type AdminPlace, share } from './sharing.js';

/** Everything but files and the operator's routes. On a host's own app, no other path is touched. */
export const OWN_PATHS =
  /^\/(healthz|readyz|metrics|turn|ice|openapi\.json|api\/(info|sessions|(rooms|replays)(\/.*)?))\/?$/i;
const PROBES = /^\/(healthz|readyz)/i;

export interface RouterParts {
  withPage: boolean;
  /** On a host's own app, where paths that aren't Snakepit's are passed on. */
  isShared: boolean;
  admin: AdminPlace;
  replays: Router;
  census(): Census;
}

export function createRouter(
  services: Services,
  { withPage, isShared, admin, replays, census }: RouterParts,
): RequestHandler {
  const { config, metrics, ice } = services;
  const files = new Map([...builtFiles(withPage), ...adminFiles()]);
  const router = Router();

  router.use(
    securityHeaders(),
    allowNodes(() => services.directory.addresses?.all()),
  );
  router.use(
    cors({ origin: (origin, allow) => allow(null, !!origin && isListedOrigin(origin, config)), maxAge: 600 }),
  );
  router.use((request, response, next) => {
    if (!PROBES.test(request.path)) usageOf(request, services).take('requests');
    const file = request.method === 'GET' || request.method === 'HEAD' ? files.get(request.path) : undefined;
    if (!file || asksTurnAtRoot(request)) {
      response.set('Cache-Control', 'no-store');
      return next();
    }
    // The page's links are relative, so its address must end in a slash.
    const [path = '', query] = request.originalUrl.split('?');
    if (request.path !== '/' || path.endsWith('/')) return file(request, response, next);
    return response.redirect(`./${path.split('/').at(-1)}/${query ? `?${query}` : ''}`);
  });

  // curl -d calls its body a form, and still means JSON.
  const readBody = express.json({ limit: config.maxMessageBytes, type: () => true, inflate: false });
  const routes = [...apiRoutes(services), ...adminRoutes(services), ...adminAccountRoutes(services)];
  for (const { method, path, who, body, status = 200, handle } of routes) {
    const admit: RequestHandler = (request, _response, next) => {
      authorize(request, who, services);
      next();
    };
    router[method](
      path,
      admit,
      body ? readBody : [],
      async (request: express.Request, response: express.Response) => {
        const given: unknown = request.body ?? {};
        checkPlain(given, config.maxDepth + 1);
        const answer = await handle(request, body && check(body, given));
        if (answer instanceof Download) response.attachment(answer.name).send(answer.content);
        else response.status(status).json(answer);
      },
    );
  }

  // It takes milliseconds to make, and changes only when a game is added.
  let described: { games: number; text: string } | undefined;
  router.get('/openapi.json', (_request, response) => {
    const games = services.games.size;
    if (described?.games !== games) described = { games, text: JSON.stringify(openApiDocument(routes)) };
    response.type('json').send(described.text);
  });
  router.get('/metrics', async (request, response) => {
    authorize(request, 'admin', services);
    const text = await (services.machine?.metrics() ?? metrics.render(census()));
    response.set('Content-Type', metrics.contentType).end(text);
  });
  router.use(
    ice.routes((request, _response, next) => {
      authorize(request, 'admin', services, request.query.key);
      next();
    }),
  );
  // A WebSocket never gets this far, so this is a browser's address bar, or a proxy that drops the Upgrade header.
  router.get('/ws', () => {
    throw new SnakepitError(
      'bad-request',
      '/ws takes WebSockets, and this request asks for none. A proxy must pass on the Upgrade header.',
    );
  });
  router.use(replays);
  const site = config.static ? [ownSite(config.static)] : [];
  if (!isShared && config.static) router.use(site);
  router.use((request, _response, next) => {
    next(
      isShared
        ? undefined
        : new SnakepitError('not-found', `There is no ${request.method} route at this path.`),
    );
  });
  router.use(answerErrors(services));
  if (!isShared) return router;
  return Router().use(
    share(router, (path) => OWN_PATHS.test(path) || files.has(path), admin),
    site,
  );
}
