import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { ARROWS, CLOCKWISE, ENDLESS, firstSnake, startRoom } from '../page/visit.js';
import { cable } from '../support/cable.js';
import { hasCoturn, startCoturn } from '../support/coturn.js';
import { hasFirefox, useFirefox } from '../support/firefox.js';
import { startServer } from '../support/server.js';
import { recordParts } from '../support/voice.js';

describe.skipIf(!hasFirefox)('Firefox', { tags: 'long', timeout: 90_000 }, () => {
  const visit = useFirefox();

  function countWebSockets() {
    window.webSockets = 0;
    window.WebSocket = class extends WebSocket {
      constructor(...args) {
        super(...args);
        webSockets++;
      }
    };
  }

  test('plays the page, and has its snake back soon after an outage', async () => {
    const { port, watcher } = await startRoom({ ...ENDLESS, startLength: 3 });
    const line = await cable(port);
    const page = await visit(`${line.url}/?room=${watcher.key}`, countWebSockets);
    const steer = async () => {
      const wanted = CLOCKWISE[(await firstSnake(watcher)).direction];
      const turned = async () => {
        await page.keyboard.press(ARROWS[wanted]);
        return watcher.state.snakes[0].direction;
      };
      await expect.poll(turned, { interval: 150 }).toBe(wanted);
    };
    await page.waitForSelector('button::-p-text(Play)');
    await page.keyboard.press('Enter');
    await page.waitForSelector('.tag.is-own');
    await steer();
    const { id } = await firstSnake(watcher);

    line.unplug();
    await sleep(5000);
    line.plugIn();
    await steer();
    expect(watcher.state.snakes.map((snake) => snake.id)).toEqual([id]);
    // Firefox delays a WebSocket by 200 to 400 ms, and half as much again for each one that has failed before it.
    expect(await page.evaluate(() => webSockets)).toBeLessThanOrEqual(4);
  });

  test.skipIf(!hasCoturn)('holds a call through the relay, with a stuns: URI among the servers', async () => {
    const coturn = await startCoturn('use-auth-secret', 'static-auth-secret=shared');
    const { url } = await startServer({
      turnUrl: [`stuns:127.0.0.1:${coturn.port}`, coturn.url('udp')],
      turnSecret: 'shared',
      icePolicy: 'relay',
    });
    const enter = async (key) => {
      const page = await visit(url, recordParts);
      await page.addScriptTag({ url: '/snakepit.js' });
      const roomKey = await page.evaluate(async (key) => {
        const client = await Snakepit.connect();
        window.room = await (key ? client.join(key) : client.create({ game: 'relay' }));
        await room.voice.start();
        return room.key;
      }, key);
      return { page, roomKey };
    };
    const ada = await enter();
    const bob = await enter(ada.roomKey);
    for (const { page } of [ada, bob]) {
      const hearsOther = () =>
        page.evaluate(() => room.voice.members.some(({ id }) => room.voice.speaking.has(id)));
      await expect.poll(hearsOther, { timeout: 45_000, interval: 100 }).toBe(true);
    }
  });
});
