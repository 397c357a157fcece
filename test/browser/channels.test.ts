import { describe, expect, it } from 'vitest';
import { hasChromium } from '../support/browser.js';
import { cable } from '../support/cable.js';
import { hasCoturn, startCoturn } from '../support/coturn.js';
import { sdkClient, startServer } from '../support/server.js';
import { sdkPage, sdkPages, useChromium } from '../support/voice.js';

const MODES = {
  reliable: {},
  unordered: { ordered: false },
  once: { ordered: false, maxRetransmits: 0 },
  retried: { maxRetransmits: 3 },
  timed: { maxPacketLifeTime: 5000 },
};
const PATIENCE = { timeout: 45_000, interval: 100 };

describe.skipIf(!hasChromium)('a channel between browsers', { timeout: 90_000 }, () => {
  const chromium = useChromium();

  /** Opens it as the global `channel`; what arrives is kept in `heard`. */
  const open = (page, name = 'chat', options = {}) =>
    page.evaluate(
      (args) => {
        Object.assign(window, { channel: room.channel(...args), heard: [] });
        channel.on('message', (message, _from, route) => {
          heard.push([message instanceof Uint8Array ? { bytes: [...message] } : message, route]);
        });
      },
      [name, options],
    );
  const send = (page, message) => page.evaluate((value) => channel.send(value), message);
  const heardAt = (page) => page.evaluate(() => heard);
  const expectDirect = (page, { id }) =>
    expect.poll(() => page.evaluate((to) => channel.routeTo(to), id), PATIENCE).toBe('direct');

  it('delivers in each mode, on a data channel of that mode, and never asks for the microphone', async () => {
    const [ada, bob] = await sdkPages(chromium, (await startServer()).url, 2);
    for (const [name, options] of Object.entries(MODES)) {
      await Promise.all([open(ada, name, options), open(bob, name, options)]);
      await expectDirect(ada, bob);
      const routes = await ada.evaluate(() =>
        ['text', { a: 1 }, new Uint8Array([1, 2])].map((one) => channel.send(one)),
      );
      expect(routes).toEqual(['direct', 'direct', 'direct']);
      const expected = ['text', { a: 1 }, { bytes: [1, 2] }].map((message) => [message, 'direct']);
      await expect.poll(() => heardAt(bob)).toEqual(expect.arrayContaining(expected));
      const modes = await bob.evaluate(() =>
        [channel, receivingChannels.find(({ label }) => label === channel.name)].map(
          ({ ordered, maxRetransmits, maxPacketLifeTime }) => ({
            ordered,
            maxRetransmits,
            maxPacketLifeTime,
          }),
        ),
      );
      const mode = { ordered: true, maxRetransmits: null, maxPacketLifeTime: null, ...options };
      expect(modes).toEqual([mode, mode]);
    }
    expect(await ada.evaluate(() => [microphoneRequests, connections.length])).toEqual([0, 1]);

    const drained = await ada.evaluate(async () => {
      channel.bufferedAmountLowThreshold = 20_000;
      for (let count = 0; count < 50; count++) channel.send(new Uint8Array(10_000));
      const full = channel.bufferedAmount;
      await new Promise((resolve) => channel.on('bufferedAmountLow', resolve));
      return [full >= 500_000, channel.bufferedAmount <= 20_000];
    });
    expect(drained).toEqual([true, true]);
  });

  it('reaches a linked browser, a firewalled one and a spectator in Node, each once and in order', {
    tags: 'long',
  }, async () => {
    const { url } = await startServer();
    const [ada, bob] = await sdkPages(chromium, url, 2);
    await open(bob);
    await open(ada);
    // From before the link is up until after, so that the route changes on the way.
    const count = await ada.evaluate(async () => {
      let sent = 0;
      for (let direct = 0; direct < 5; await new Promise((resolve) => setTimeout(resolve, 15))) {
        if (channel.send(sent++) === 'direct') direct++;
      }
      return sent;
    });
    const numbers = Array.from({ length: count }, (_, index) => index);
    await expect.poll(async () => (await heardAt(bob)).map(([message]) => message)).toEqual(numbers);

    const inNode = [];
    const watching = await (await sdkClient(url)).join(ada.key, { spectate: true });
    watching.channel('chat').on('message', (message, _from, route) => inNode.push([message, route]));
    await expect.poll(() => send(ada, 'anyone?')).toBe('mixed');
    await expect.poll(() => inNode).toEqual([['anyone?', 'server']]);

    const cyd = await sdkPage(chromium, url, ada.key);
    for (const page of [ada, bob, cyd])
      await page.evaluate(() => void Object.assign(window, { isFirewalled: true }));
    await open(cyd);
    await bob.evaluate(() => heard.splice(0));
    expect([await send(ada, 'one'), await send(ada, 'two')]).toEqual(['mixed', 'mixed']);
    const by = (route) => ['one', 'two'].map((message) => [message, route]);
    const everywhere = async () => [await heardAt(bob), await heardAt(cyd), inNode.slice(1)];
    await expect.poll(everywhere).toEqual([by('direct'), by('server'), by('server')]);
  });

  describe('keeps the order of 760 messages of 11 kB that are sent at once', {
    tags: ['long'],
    timeout: 180_000,
  }, () => {
    // At the default rate, the server's way would take two minutes.
    const FAST = { maxBytesPerSecond: 6_000_000, maxEventsPerSecond: 100_000 };
    const listen = (page) =>
      page.evaluate(() => {
        Object.assign(window, { channel: room.channel('bulk'), heard: [], sent: 0 });
        channel.on('message', (text, _from, route) => heard.push([Number.parseInt(text, 10), route]));
        window.burst = (count) => [
          ...new Set(Array.from({ length: count }, () => channel.send(String(sent++).padEnd(11_000)))),
        ];
      });
    const burst = (page, count) => page.evaluate((count) => burst(count), count);
    /** Gives the routes that they came by. */
    async function expectInOrder(page, count) {
      await expect.poll(() => page.evaluate(() => heard.length), PATIENCE).toBeGreaterThanOrEqual(count);
      const heard = await heardAt(page);
      expect(heard.map(([number]) => number)).toEqual(Array.from({ length: count }, (_, index) => index));
      return [...new Set(heard.map(([, route]) => route))];
    }

    it('on a direct link, and refuses what a full link cannot take', async () => {
      const [ada, bob] = await sdkPages(chromium, (await startServer()).url, 2);
      await Promise.all([listen(ada), listen(bob)]);
      await expectDirect(ada, bob);
      expect(await burst(ada, 760)).toEqual(['direct']);
      expect(await expectInOrder(bob, 760)).toEqual(['direct']);
      await expect(burst(ada, 2000)).rejects.toThrow('The channel is full');
      expect(await expectInOrder(bob, await ada.evaluate(() => sent - 1))).toEqual(['direct']);
    });

    it("through the server, and on to a link that comes up while the receiver's line is stalled", async () => {
      const { url, port } = await startServer(FAST);
      const line = await cable(port);
      const [ada] = await sdkPages(chromium, url, 1);
      const bob = await sdkPage(chromium, line.url, ada.key);
      await listen(bob);
      await listen(ada);
      await expectDirect(ada, bob);
      // Only this data channel goes, so the link stays.
      const blocked = await ada.evaluateHandle(() => {
        const { get } = Object.getOwnPropertyDescriptor(RTCDataChannel.prototype, 'readyState');
        const link = { isBlocked: true };
        Object.defineProperty(RTCDataChannel.prototype, 'readyState', {
          get() {
            return link.isBlocked ? 'connecting' : get.call(this);
          },
        });
        return link;
      });
      expect(await burst(ada, 760)).toEqual(['server']);
      expect(await expectInOrder(bob, 760)).toEqual(['server']);

      const overtaken = await bob.evaluateHandle(() => ({
        first: new Promise((resolve) =>
          receivingChannels.at(-1).addEventListener('message', () => resolve()),
        ),
      }));
      line.clog();
      await burst(ada, 20);
      await expect.poll(() => ada.evaluate(() => channel.bufferedAmount)).toBe(0);
      await blocked.evaluate((link) => {
        link.isBlocked = false;
        channel.bufferedAmountLowThreshold = 0;
      });
      expect(await burst(ada, 1)).toEqual(['direct']);
      await overtaken.evaluate(({ first }) => first);
      line.unclog();
      expect(await burst(ada, 760)).toEqual(['direct']);
      expect(await expectInOrder(bob, 1541)).toEqual(['server', 'direct']);
    });

    it("when one member's link breaks under them and another's holds", async () => {
      const [ada, bob, cyd] = await sdkPages(chromium, (await startServer(FAST)).url, 3);
      await Promise.all([ada, bob, cyd].map(listen));
      for (const page of [bob, cyd]) await expectDirect(ada, page);
      await bob.evaluate(() =>
        channel.on('message', () => {
          if (heard.length === 50) for (const one of receivingChannels) one.close();
        }),
      );
      await burst(ada, 760);
      await expect.poll(() => ada.evaluate((to) => channel.routeTo(to), bob.id), PATIENCE).toBe('server');
      await burst(ada, 10);
      await expectInOrder(bob, 770);
      expect(await expectInOrder(cyd, 770)).toEqual(['direct']);
    });

    it('and makes no one wait for what was sent before it listened', async () => {
      const [ada, bob] = await sdkPages(chromium, (await startServer()).url, 2);
      await open(ada);
      await send(ada, 'unheard');
      await expect.poll(() => ada.evaluate(() => channel.bufferedAmount)).toBe(0);
      // After a round trip, the server's copy has come and gone.
      await bob.evaluate(() => client.ping());
      await open(bob);
      await expectDirect(ada, bob);
      await send(ada, 'heard');
      await expect.poll(() => heardAt(bob), { timeout: 10_000 }).toEqual([['heard', 'direct']]);
    });
  });

  it.skipIf(!hasCoturn)(
    'sends again through the server what a dying link swallowed',
    { tags: 'long' },
    async () => {
      const coturn = await startCoturn('lt-cred-mech', 'user=ada:sesame');
      const relay = {
        turnUrl: coturn.url('udp'),
        turnUsername: 'ada',
        turnPassword: 'sesame',
        icePolicy: 'relay',
      };
      const [ada, bob] = await sdkPages(chromium, (await startServer(relay)).url, 2);
      await Promise.all([open(ada), open(bob)]);
      await expectDirect(ada, bob);
      await send(ada, 'before');
      await expect.poll(() => heardAt(bob)).toEqual([['before', 'direct']]);

      await coturn.stop();
      await send(ada, 'swallowed');
      await expect.poll(() => heardAt(bob), PATIENCE).toHaveLength(2);
      expect(await send(ada, 'after')).toBe('server');
      await expect
        .poll(() => heardAt(bob))
        .toEqual([
          ['before', 'direct'],
          ['swallowed', 'server'],
          ['after', 'server'],
        ]);
    },
  );
});
