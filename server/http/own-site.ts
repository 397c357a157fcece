import { realpathSync, statSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { extname, isAbsolute, join, relative, resolve } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import express, { type Request, type RequestHandler, type Response } from 'express';
import { LRUCache } from 'lru-cache';
import { databaseAddress } from '../config/database-url.js';
import { ConfigError } from '../config/setting.js';
import type { Config } from '../config/settings.js';

const COMPRESSIBLE = /\.(html|css|m?js|json|svg|txt|xml|wasm|gltf)$/i;
const LARGEST_TO_COMPRESS = 16 * 2 ** 20;
const MOST_COMPRESSED_BYTES = 64 * 2 ** 20;

const isHidden = (path: string): boolean => /(^|[/\\])\./.test(path);

function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return resolve(path);
  }
}

/** Refuses a `--static` that is no folder, or that would hand out the server's own secrets. */
export function checkOwnSite({ static: folder, dataDir, database, tlsKey }: Config): void {
  if (!folder) return;
  const stats = statSync(folder, { throwIfNoEntry: false });
  if (!stats) throw new ConfigError(`--static ${folder}: there is no such folder. Build your page first.`);
  if (!stats.isDirectory()) throw new ConfigError(`--static ${folder}: this is a file; name its folder.`);
  const address = database && database !== 'off' ? databaseAddress(database, dataDir) : undefined;
  const secrets = {
    '--data-dir': dataDir,
    '--database': address?.kind === 'sqlite' ? address.file : undefined,
    '--tls-key': tlsKey,
  };
  for (const [flag, path] of Object.entries(secrets)) {
    const within = path && relative(realPath(folder), realPath(path));
    if (within !== undefined && !isAbsolute(within) && !isHidden(within))
      throw new ConfigError(`--static ${folder}: anyone could download ${flag} from it. Move one of them.`);
  }
}

/** The policy that suits snake's page would break one that has inline scripts, uses a CDN or lives in a frame. */
function setHeaders(response: Pick<Response, 'removeHeader' | 'setHeader'>): void {
  response.removeHeader('Content-Security-Policy');
  response.removeHeader('X-Frame-Options');
  response.setHeader('Cache-Control', 'no-cache');
}

/** The host's own page, from `--static`. Its files may change while the server runs. */
export function ownSite(folder: string): RequestHandler {
  const plain = express.static(folder, { dotfiles: 'ignore', cacheControl: false, setHeaders });
  // Each version of a file is compressed once, so that no visitor can make the server do it again and again.
  const compressed = new LRUCache<string, Buffer, string>({
    maxSize: MOST_COMPRESSED_BYTES,
    sizeCalculation: (bytes) => bytes.length,
    ignoreFetchAbort: true,
    fetchMethod: async (_key, _stale, { context: file }) => promisify(gzip)(await readFile(file)),
  });

  async function gzipped(request: Request): Promise<{ file: string; bytes: Buffer } | undefined> {
    const path = decodeURIComponent(request.path);
    const isRead = request.method === 'GET' || request.method === 'HEAD';
    if (!isRead || isHidden(path) || !COMPRESSIBLE.test(path) || request.headers.range) return undefined;
    if (!request.acceptsEncodings('gzip')) return undefined;
    const file = join(folder, path);
    const stats = await stat(file);
    if (!stats.isFile() || stats.size > LARGEST_TO_COMPRESS) return undefined;
    const bytes = await compressed.fetch(`${stats.ctimeMs} ${stats.size} ${file}`, { context: file });
    return bytes && { file, bytes };
  }

  return async (request, response, next) => {
    // Whatever is wrong with the path or the file, the plain handler has the answer to it.
    const found = await gzipped(request).catch(() => undefined);
    if (!found) return plain(request, response, next);
    setHeaders(response);
    // A gzip stream ends with its content's checksum and length.
    response.set({ 'Content-Encoding': 'gzip', ETag: `W/"${found.bytes.subarray(-8).toString('hex')}"` });
    response.vary('Accept-Encoding').type(extname(found.file)).send(found.bytes);
  };
}
