import type { RequestHandler } from 'express';

const ADMIN_PATHS = /^\/(admin(\/(assets\/.*)?)?|api\/admin\/(stats|announce|rooms(\/.*)?)\/?)$/i;

/** Whether the operator's page and routes come before a host's own routes, after them, or not at all. */
export type AdminPlace = 'first' | 'last' | 'none';

/** At the root of an app, /admin is likely to be the app's own. */
export function adminPlaceOf(wanted: boolean | undefined, hasKey: boolean, path: string): AdminPlace {
  if (wanted !== undefined) return wanted ? 'first' : 'none';
  if (!hasKey) return 'none';
  return path ? 'first' : 'last';
}

/** On a host's own app, `router` gets only the paths that are Snakepit's. */
export function share(
  router: RequestHandler,
  isOwn: (path: string) => boolean,
  admin: AdminPlace,
): RequestHandler {
  let isAppended = false;
  return (request, response, next) => {
    const isAdmin = ADMIN_PATHS.test(request.path);
    if (isAdmin ? admin === 'first' : isOwn(request.path)) return router(request, response, next);
    if (isAdmin && admin === 'last' && !isAppended) {
      // Only now that requests come has the host added all of its routes.
      isAppended = true;
      request.app.use((late, answer, pass) =>
        ADMIN_PATHS.test(late.path) ? router(late, answer, pass) : pass(),
      );
    }
    next();
  };
}
