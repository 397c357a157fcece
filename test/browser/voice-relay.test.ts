import { describe, expect, it } from 'vitest';
import { hasChromium } from '../support/browser.js';
import { hasCoturn, LOOPBACK_RELAY, relayProcess, startCoturn } from '../support/coturn.js';
import { startServer } from '../support/server.js';
import { expectSound, linksOf, sdkPages, startVoice, useChromium } from '../support/voice.js';

describe.skipIf(!hasChromium || !hasCoturn)('a call through the relay', { timeout: 120_000 }, () => {
  const chromium = useChromium();

  const expectSoundAt = (pages) => Promise.all(pages.map((page) => expectSound(page, pages.length - 1)));
  const linkOf = async (page) => (await linksOf(page))[0];
  const expiryOf = ({ username }) => Number.parseInt(username, 10) * 1000;
  const waitUntil = (time) => expect.poll(() => Date.now()).toBeGreaterThan(time);

  it.each(['udp', 'tcp'])(
    'carries sound between three browsers over %s alone',
    { tags: 'long' },
    async (transport) => {
      const coturn = await startCoturn('use-auth-secret', 'static-auth-secret=shared');
      const { url } = await startServer({
        turnUrl: coturn.url(transport),
        turnSecret: 'shared',
        icePolicy: 'relay',
      });
      const pages = await sdkPages(chromium, url, 3);
      await startVoice(pages);
      await expectSoundAt(pages);
      const links = (await Promise.all(pages.map(linksOf))).flat();
      expect(links.map(({ way }) => way)).toEqual(Array(6).fill(`relay over ${transport}`));
    },
  );

  it('uses fresh credentials when the old ones expire, before a start and in a call', {
    tags: 'long',
  }, async () => {
    const { url } = await startServer({ ...LOOPBACK_RELAY, icePolicy: 'relay', turnTtl: 4 });
    const pages = await sdkPages(chromium, url, 2);
    const [ada] = pages;
    await ada.evaluate(() => room.voice.start().then(() => room.voice.stop()));
    await waitUntil(Date.now() + 5000);
    await startVoice(pages);
    await expectSoundAt(pages);

    const first = await Promise.all(pages.map(linkOf));
    await waitUntil(Math.max(...first.map(expiryOf)));
    for (const [index, page] of pages.entries()) {
      // Another port means another allocation, which only new credentials could have made.
      await expect
        .poll(async () => (await linkOf(page)).port, { timeout: 45_000 })
        .not.toBe(first[index].port);
      expect(expiryOf(await linkOf(page))).toBeGreaterThan(expiryOf(first[index]));
    }
    await expectSoundAt(pages);
    expect(await ada.evaluate(() => connections.length)).toBe(1);
  });

  it('hides addresses in a public room, and restarts ICE when the relay restarts', {
    tags: 'long',
  }, async () => {
    const { url } = await startServer(LOOPBACK_RELAY);
    const pages = await sdkPages(chromium, url, 2, { public: true });
    const [ada] = pages;
    await startVoice(pages);
    await expectSoundAt(pages);
    const offer = () => ada.evaluate(() => connections[0].localDescription.sdp);
    expect(new Set((await offer()).match(/ typ \w+/g))).toEqual(new Set([' typ relay']));
    const session = async () => /ice-ufrag:.*/.exec(await offer())[0];
    const before = await session();

    process.kill(relayProcess().pid, 'SIGKILL');
    await expect.poll(session, { timeout: 60_000, interval: 200 }).not.toBe(before);
    await expectSoundAt(pages);
    expect(await ada.evaluate(() => connections.length)).toBe(1);
  });
});
