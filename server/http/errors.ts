import type { ErrorRequestHandler } from 'express';
import { type ErrorCode, SnakepitError } from '../../shared/errors.js';
import { refusalOf } from '../refusal.js';
import type { Services } from '../services.js';

export const STATUS: Partial<Record<ErrorCode, number>> = {
  'bad-request': 400,
  unauthorized: 401,
  forbidden: 403,
  'no-such-room': 404,
  'not-in-room': 404,
  'not-found': 404,
  unsupported: 404,
  'too-large': 413,
  'rate-limited': 429,
  'ice-unavailable': 503,
  unavailable: 503,
};

/** Express and its body parser mark a client's mistake with a status of their own. */
function fromExpress(error: { status?: number; type?: string; limit?: number; message: string }): unknown {
  if (error?.type === 'entity.too.large') {
    return new SnakepitError('too-large', `The body is larger than ${error.limit} bytes.`);
  }
  if (error?.type === 'entity.parse.failed') {
    return new SnakepitError('bad-request', `The body is not JSON: ${error.message}`);
  }
  if (error?.status === 404) return new SnakepitError('not-found', 'There is no such file.');
  return error?.status && error.status < 500 ? new SnakepitError('bad-request', error.message) : error;
}

export function answerErrors({ log, metrics }: Services): ErrorRequestHandler {
  return (thrown, _request, response, _next) => {
    const error = refusalOf(fromExpress(thrown), log);
    metrics.refused(error.code);
    if (response.headersSent) {
      response.destroy();
      return;
    }
    if (error.code === 'unauthorized') response.set('WWW-Authenticate', 'Bearer');
    if (error.code === 'rate-limited' || error.code === 'unavailable') response.set('Retry-After', '1');
    response.status(STATUS[error.code] ?? 500).json({ error });
  };
}
