import { readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { extname, join, sep } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { RequestHandler } from 'express';
import { builtFolder } from '../package-info.js';

interface Loaded {
  plain: Buffer;
  gzipped: Buffer;
  etag: string;
}

type Reader = () => Promise<Buffer>;

async function load(read: Reader): Promise<Loaded> {
  const plain = await read();
  const gzipped = await promisify(gzip)(plain, { level: 9 });
  // A gzip stream ends with its content's checksum and length.
  return { plain, gzipped, etag: `W/"${gzipped.subarray(-8).toString('hex')}"` };
}

/** Serves one built file. It is compressed once, so that no visitor can make the server do it again and again. */
function serve(
  file: string,
  headers: Record<string, string>,
  read: Reader = () => readFile(file),
): RequestHandler {
  let loaded: Promise<Loaded> | undefined;
  return async (request, response) => {
    loaded ??= load(read);
    const { plain, gzipped, etag } = await loaded.catch((error) => {
      loaded = undefined;
      throw error;
    });
    const isZipped = !!request.acceptsEncodings('gzip') && gzipped.length < plain.length;
    if (isZipped) response.set('Content-Encoding', 'gzip');
    response.set({ ...headers, ETag: etag }).vary('Accept-Encoding');
    response.type(extname(file)).send(isZipped ? gzipped : plain);
  };
}

/** From a module, so that it goes wherever a bundler takes the server. */
const readSdkScript = async (name: string): Promise<Buffer> =>
  Buffer.from((await import('#sdk-script')).default[name] as string);

const ALWAYS_ASK = { 'Cache-Control': 'no-cache' };
const FOR_EVER = { 'Cache-Control': 'public, max-age=31536000, immutable' };

function filesIn(folder: string): [string, RequestHandler][] {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter(extname);
  return names.map((name) => {
    const path = `/${name.replaceAll(sep, '/')}`;
    return [path, serve(join(folder, name), path.includes('/assets/') ? FOR_EVER : ALWAYS_ASK)];
  });
}

/** The operator's page. Its links are relative, and count on an address that doesn't end in a slash. */
export function adminFiles(): Map<string, RequestHandler> {
  const folder = builtFolder('admin');
  if (!folder) return new Map();
  const files = new Map(
    filesIn(folder).map(([path, handler]) => [path === '/index.html' ? '/admin' : path, handler]),
  );
  return files.set('/admin/', (_request, response) => response.redirect('../admin'));
}

/** The built files, by their paths. */
export function builtFiles(withPage: boolean): Map<string, RequestHandler> {
  const forAnySite = { ...ALWAYS_ASK, 'Cross-Origin-Resource-Policy': 'cross-origin' };
  const files = new Map(
    ['snakepit.js', 'snakepit-replay.js'].map((name) => [
      `/${name}`,
      serve(name, forAnySite, () => readSdkScript(name)),
    ]),
  );
  const folder = withPage && builtFolder('page');
  if (!folder) return files;
  for (const [path, handler] of filesIn(folder)) files.set(path, handler);
  // A proxy may serve the page at /snake, from where no relative link leads back here. A bare query still does.
  files.set('/', (request, response, next) => {
    const handler = files.get('add-slash' in request.query ? '/add-slash.js' : '/index.html');
    return handler ? handler(request, response, next) : next();
  });
  return files;
}
