import type { IncomingMessage, ServerResponse } from 'node:http';
import { Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import type { Express } from 'express';

type Middleware = (request: IncomingMessage, response: ServerResponse, next: () => void) => void;

/** Express's additions to a request or a response, on top of another class. */
const rebased = <Own extends object>(own: Own, base: object): Own =>
  Object.create(base, {
    ...Object.getOwnPropertyDescriptors(Object.getPrototypeOf(own)),
    ...Object.getOwnPropertyDescriptors(own),
  });

/** Express gives each request the prototype of an HTTP/1 one. With `server.https`, Vite speaks HTTP/2 as well. */
export function asMiddleware(app: Express): Middleware {
  const http1 = { request: app.request, response: app.response };
  const http2 = {
    request: rebased(app.request, Http2ServerRequest.prototype),
    response: rebased(app.response, Http2ServerResponse.prototype),
  };
  return (request, response, next) => {
    Object.assign(app, request.httpVersionMajor === 2 ? http2 : http1);
    app(request as never, response as never, next);
  };
}
