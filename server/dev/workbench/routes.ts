import { readFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { extname, join } from 'node:path';
import { z } from 'zod';
import { messageOf, SnakepitError } from '../../../shared/errors.js';
import { check } from '../../game/check.js';
import { STATUS } from '../../http/errors.js';
import { builtFolder } from '../../package-info.js';
import { checkVisitor } from './guard.js';
import type { Workbench } from './workbench.js';

export const WORKBENCH_PATH = /^\/__snakepit(\/|$)/;

const MOST_LOOK_BYTES = 4096;
const MOST_JOURNAL_BYTES = 128 * 2 ** 20;
const ASSET = /^\/assets\/[\w-]+\.(js|css|svg)$/;
const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};
const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy': "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

const lookRequest = z.object({
  match: z.string().optional(),
  stage: z.string().optional(),
  viewer: z.string().nullish(),
  lines: z.enum(['all', 'no inputs', 'viewer']).optional(),
  act: z
    .discriminatedUnion('type', [
      z.object({ type: z.enum(['pause', 'play', 'step', 'now', 'add bot', 'save test']) }),
      z.object({ type: z.literal('seek'), tick: z.int() }),
      z.object({ type: z.literal('remove'), playerId: z.string() }),
      z.object({ type: z.literal('mend'), remedy: z.enum(['start afresh', 'go on']) }),
    ])
    .optional(),
});

async function bodyOf(request: IncomingMessage, most: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  // It reads to the end, since a browser hears no answer while it is sending.
  for await (const chunk of request) {
    bytes += chunk.length;
    if (bytes <= most) chunks.push(chunk);
  }
  if (bytes > most) throw new SnakepitError('too-large', `That has ${bytes} bytes, and may have ${most}.`);
  return Buffer.concat(chunks);
}

function parse(body: Buffer): unknown {
  try {
    return JSON.parse(body.toString());
  } catch {
    throw new SnakepitError('bad-request', 'The body is not JSON.');
  }
}

function fileAt(path: string): [type: string, body: Buffer] {
  const name = path === '' || path === '/' ? '/index.html' : ASSET.exec(path)?.[0];
  try {
    if (name)
      return [TYPES[extname(name)] as string, readFileSync(join(builtFolder('workbench') as string, name))];
  } catch {
    // As for any other path.
  }
  throw new SnakepitError('not-found', 'The workbench has no such file.');
}

async function call(path: string, query: URLSearchParams, request: IncomingMessage, workbench: Workbench) {
  if (path === '/api/look')
    return workbench.look(check(lookRequest, parse(await bodyOf(request, MOST_LOOK_BYTES))));
  if (path === '/api/journal')
    return {
      id: workbench.open(
        query.get('name')?.slice(0, 80) || 'journal',
        await bodyOf(request, MOST_JOURNAL_BYTES),
      ),
    };
  if (path !== '/api/release') throw new SnakepitError('not-found', 'The workbench has no such route.');
  workbench.release();
  return {};
}

/** Answers a request for `WORKBENCH_PATH`. It never rejects. */
export async function serveWorkbench(
  request: IncomingMessage,
  response: ServerResponse,
  workbench: Workbench,
  isOpenToNetwork: boolean,
): Promise<void> {
  const send = (status: number, type: string, body: string | Buffer): void => {
    // Vite lets any page on localhost read its answers.
    response.removeHeader('Access-Control-Allow-Origin');
    response.writeHead(status, { ...HEADERS, 'Content-Type': type }).end(body);
  };
  try {
    checkVisitor(request, isOpenToNetwork);
    const { pathname, searchParams } = new URL(request.url as string, 'http://localhost');
    const path = pathname.slice('/__snakepit'.length);
    if (request.method !== 'POST') send(200, ...fileAt(path));
    else send(200, 'application/json', JSON.stringify(await call(path, searchParams, request, workbench)));
  } catch (error) {
    const code = error instanceof SnakepitError ? error.code : undefined;
    const body = JSON.stringify({ error: { code, message: messageOf(error) } });
    send((code && STATUS[code]) ?? 500, 'application/json', body);
  }
}
