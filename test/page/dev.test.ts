import { expect, test } from 'vitest';
import { launch } from '../support/process.js';
import { http, scratchFolder, sdkClient } from '../support/server.js';

test(
  'npm run dev serves the page from source, with the server behind the same origin',
  { tags: 'long' },
  async () => {
    const flags = ['--port', '0', '--host', '127.0.0.1', '--max-bots', '3', '--data-dir', scratchFolder()];
    const dev = launch(process.execPath, ['scripts/dev.js', ...flags], {
      stopWith: 'SIGTERM',
      env: { NO_COLOR: '1' },
    });
    const [url] = await dev.printed(/http:\/\/127\.0\.0\.1:\d+\//);
    expect((await http(url)).body).toContain('main.ts');
    const headers = { origin: new URL(url).origin };
    await expect
      .poll(async () => (await http(`${url}api/info`, { headers })).body.maxBots, { interval: 200 })
      .toBe(3);
    expect((await http(`${url}socket.io/?EIO=4&transport=polling`, { headers })).status).toBe(200);
    expect((await (await sdkClient(url)).quickPlay()).status).toBe('connected');
  },
  60_000,
);
