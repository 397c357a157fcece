import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { useBrowser } from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { cable } from '../support/cable.js';
import { http, startServer } from '../support/server.js';

test('/snakepit.js is at most 37 kB gzipped', async () => {
  const { body } = await http(`${(await startServer()).url}/snakepit.js`);
  expect(gzipSync(body).length).toBeLessThanOrEqual(37_000);
});

describe.skipIf(!hasChromium)('/snakepit.js on a page of another origin', { timeout: 60_000 }, () => {
  const visit = useBrowser();

  test('plays by polling behind a proxy that never answers the upgrade, resumes, and reads the replay', {
    tags: 'long',
  }, async () => {
    const site = await startServer();
    const { port } = await startServer({ allowOrigin: site.url });
    const line = await cable(port);
    line.stallUpgrades();
    const page = await visit(`${site.url}/healthz`, { otherOrigins: [line.url], bypassCSP: true });
    await page.exposeFunction('unplug', line.unplug);
    await page.exposeFunction('plugIn', () => line.plugIn());
    await page.addScriptTag({ url: `${line.url}/snakepit.js` });
    const [live, replayed] = await page.evaluate(async (url) => {
      const room = await (await Snakepit.connect(url)).create({ record: true, bots: 2, tickRate: 30 });
      const next = (event, test) =>
        new Promise((resolve) => room.on(event, (value) => test(value) && resolve(value)));
      const state = await next('tick', ({ tick }) => tick >= 5);
      // A mere cut may fall between two polls, and go unnoticed.
      await Promise.all([next('status', (status) => status === 'reconnecting'), unplug()]);
      await Promise.all([next('status', (status) => status === 'connected'), plugIn()]);
      await next('tick', ({ tick }) => tick >= 10);
      const file = await fetch(`${url}/api/replays/${room.info.replay}`);
      const replay = await Snakepit.readReplay(await file.blob());
      return [state, [...replay].find(({ tick }) => tick === state.tick)];
    }, line.url);
    expect(replayed).toEqual(live);
  });
});
