import { mkdirSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { dirname, join } from 'node:path';
import express from 'express';
import { expect, onTestFinished, test } from 'vitest';
import { createServer } from '../../server/index.js';
import { http, scratchFolder, startServer } from '../support/server.js';

function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), String(text));
  }
  return folder;
}

test("--static serves the host's page in place of snake's, and Snakepit's own paths come first", async () => {
  const script = 'let a = 1;'.repeat(1000);
  const folder = folderWith({
    'index.html': 'mine',
    'assets/a b.js': script,
    'snakepit.js': 'fake',
    'admin/index.html': 'fake',
    'api/info': 'fake',
    'beep.ogg': '0123456789',
  });
  const { url } = await startServer({ static: folder, adminKey: 'key' });
  const page = await http(`${url}/?room=ABC`);
  expect(page.body).toBe('mine');
  expect(page.headers.get('content-security-policy')).toBeNull();
  expect(page.headers.get('x-frame-options')).toBeNull();
  expect(page.headers.get('cache-control')).toBe('no-cache');
  for (const path of ['snakepit.js', 'admin', 'api/info'])
    expect(await http(`${url}/${path}`)).toMatchObject({
      status: 200,
      body: expect.not.stringMatching(/^fake/),
    });
  expect((await http(`${url}/admin`)).headers.get('content-security-policy')).toContain("'self'");
  expect((await http(`${url}/add-slash.js`)).status).toBe(404);
  expect((await http(`${url}/beep.ogg`, { headers: { range: 'bytes=2-3' } })).body).toBe('23');

  const zipped = await http(`${url}/assets/a%20b.js`);
  expect([zipped.body, zipped.headers.get('content-encoding')]).toEqual([script, 'gzip']);
  const headers = { 'if-none-match': zipped.headers.get('etag'), 'cache-control': 'max-age=0' };
  expect((await http(`${url}/assets/a%20b.js`, { headers })).status).toBe(304);
  writeFileSync(join(folder, 'assets/a b.js'), 'rebuilt');
  expect((await http(`${url}/assets/a%20b.js`, { headers })).body).toBe('rebuilt');
});

test('it serves no dotfile, and nothing outside its folder', async () => {
  const root = folderWith({
    'out.js': 1,
    'site/.env': 1,
    'site/.a.js': 1,
    'site/.git/a.js': 1,
    'site/in.js': 1,
  });
  const { port } = await startServer({ static: join(root, 'site') });
  // fetch would tidy these paths up.
  const statusOf = (path) =>
    new Promise((resolve) => {
      const headers = { 'accept-encoding': 'gzip' };
      get({ host: '127.0.0.1', port, path, headers }, (response) => resolve(response.resume().statusCode));
    });
  expect(await statusOf('/in.js')).toBe(200);
  const paths = [
    '/.env',
    '/.a.js',
    '/%2ea.js',
    '/.git/a.js',
    '/../out.js',
    '/..%2fout.js',
    '/%.js',
    '/in.js%00.js',
  ];
  for (const path of paths) expect([path, await statusOf(path)]).toEqual([path, 404]);
});

test('a --static that is missing, is a file or holds the data stops the start', async () => {
  const folder = folderWith({ 'index.html': 'mine' });
  await expect(startServer({ static: join(folder, 'dist') })).rejects.toThrow(/no such folder/);
  await expect(startServer({ static: join(folder, 'index.html') })).rejects.toThrow(/is a file/);
  for (const dataDir of [folder, join(folder, 'data')])
    await expect(startServer({ static: folder, dataDir })).rejects.toThrow(/download --data-dir/);
  await expect(startServer({ static: folder, database: `sqlite:${folder}/a.db` })).rejects.toThrow(
    /--database/,
  );
  await startServer({ static: folder, dataDir: join(folder, '.data') });
});

test("on a host's app it serves under its path, and passes the rest on", async () => {
  const app = express();
  const httpServer = app.listen(0, '127.0.0.1');
  const server = createServer({ static: folderWith({ 'index.html': 'mine' }), dataDir: scratchFolder() });
  onTestFinished(async () => {
    await server.close();
    httpServer.close();
  });
  await server.attach(app, httpServer, { path: '/game' });
  app.get('/game/other', (_request, response) => response.send('theirs'));
  await expect.poll(() => httpServer.listening).toBe(true);
  const url = `http://127.0.0.1:${Object(httpServer.address()).port}/game`;
  expect([(await http(url)).body, (await http(`${url}/other`)).body]).toEqual(['mine', 'theirs']);
});
