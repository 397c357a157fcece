import { build } from 'esbuild';
import { createElement } from 'react';
import { renderToString } from 'react-dom/server';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { useRoom, useRoomState } from '../../client/react/index.js';
import { hasChromium, launchBrowser, openPage } from '../support/browser.js';
import { sdkClient, startServer } from '../support/server.js';

const CARDS = Array.from({ length: 10 }, (_, card) => card);
const scoreGame = {
  name: 'score',
  setup: () => ({ scores: { list: [0] } }),
  step() {},
  join(_state, _id, { publish }) {
    for (const card of CARDS) publish('dealt', card);
  },
  input(state, _id, points) {
    state.scores.list[0] += points;
  },
};

describe.skipIf(!hasChromium)("React's hooks, in strict mode", () => {
  let browser: Awaited<ReturnType<typeof launchBrowser>>;
  let script: string;
  beforeAll(async () => {
    browser = await launchBrowser();
    const { outputFiles } = await build({
      entryPoints: ['test/browser/react/app.js'],
      bundle: true,
      write: false,
    });
    script = outputFiles[0].text;
  });
  afterAll(() => browser?.close());

  async function start() {
    const { server, url } = await startServer({}, (server) => server.register(scoreGame));
    const history = [];
    for (const hook of ['roomCreated', 'joined', 'leave'])
      server.on(hook, ({ room }) => void history.push(`${hook} ${room.key}`));
    const page = await openPage(browser, `${url}/healthz`);
    const complaints = [];
    page.on(
      'console',
      (message) =>
        /error|warning/.test(message.type()) &&
        !/404/.test(message.text()) &&
        complaints.push(message.text()),
    );
    await page.evaluate(script);
    const show = (...keys) =>
      page.evaluate(
        (tables) => window.show(tables),
        keys.map((table) => (table?.roomKey ? table : { roomKey: table })),
      );
    const lines = expect.poll(() => page.locator('main p').allTextContents());
    const newKey = async () => (await server.createRoom({ game: 'score' })).key;
    return { server, url, page, history, complaints, show, lines, newKey };
  }

  it('makes one room, renders only what changes, and leaves on unmounting', async () => {
    const { url, page, history, complaints, show, lines } = await start();
    await show('new');
    await lines.toEqual([expect.stringMatching(/^connected/)]);
    const [, key] = (await page.textContent('main p')).split(' ');
    expect(history).toEqual([`roomCreated ${key}`, `joined ${key}`]);

    await page.getByRole('button', { name: 'score 0' }).click();
    await page.getByRole('button', { name: 'score 1' }).waitFor();
    const read = () => page.evaluate(() => [Number(document.querySelector('output').value), scoreRenders]);
    const [tick, renders] = await read();
    await expect.poll(async () => (await read())[0]).toBeGreaterThan(tick + 10);
    expect((await read())[1]).toBe(renders);

    await (await sdkClient(url, { name: 'Bo' })).join(key);
    await lines.toEqual([`connected ${key} Bo`]);
    await show();
    await expect.poll(() => history.at(-1)).toBe(`leave ${key}`);
    expect(complaints).toEqual([]);
  });

  it('waits, follows its deps, and says why a join failed or a stay ended', async () => {
    const { server, history, complaints, show, lines, newKey } = await start();
    const [first, second] = [await newKey(), await newKey()];
    await show(null);
    await lines.toEqual(['idle']);
    await show(first);
    await lines.toEqual([`connected ${first}`]);
    await show('AAAA-AAAA');
    await lines.toEqual(['failed no-such-room']);
    expect(history.at(-1)).toBe(`leave ${first}`);
    await show(second);
    await lines.toEqual([`connected ${second}`]);
    await server.closeRoom(second);
    await lines.toEqual([`closed ${second} room-closed`]);
    expect(complaints).toEqual([]);
  });

  it('leaves a room whose join ends after the component has gone', async () => {
    const { server, history, show, lines, newKey } = await start();
    const key = await newKey();
    const admit = new Promise((asked) => server.on('join', () => new Promise(asked)));
    await show(key);
    const letIn = await admit;
    await lines.toEqual(['joining']);
    await show();
    await lines.toEqual([]);
    letIn();
    await expect.poll(() => history.slice(1)).toEqual([`joined ${key}`, `leave ${key}`]);
  });

  it("gives an effect's subscription all that the game's join publishes", async () => {
    const { page, show, newKey } = await start();
    for (let round = 0; round < 5; round++) {
      await show(await newKey());
      await expect.poll(() => page.evaluate(() => heard)).toEqual(CARDS);
      await page.evaluate(() => heard.splice(0));
    }
  });

  it.each([
    ['its key, with a join that is slower than the grace', undefined],
    ['an id', 'table'],
  ])('keeps the seat of a component that moves, by %s', { tags: 'long' }, async (_name, id) => {
    const { page, history, complaints, show, lines, newKey } = await start();
    const roomKey = id ? 'new' : await newKey();
    await show({ roomKey, id, place: 'left' });
    await lines.toEqual([expect.stringMatching(/^connected/)]);
    const [, key] = (await page.textContent('main p')).split(' ');
    await page.evaluate(() => Object.assign(window, { joinDelay: 600 }).joinDelay);
    await show({ roomKey, id, place: 'right' });
    await page.locator('section[title=right] p', { hasText: 'connected' }).waitFor();
    // Well past the grace, at 10 or 60 ticks a second.
    const tick = () => page.evaluate(() => Number(document.querySelector('output').value));
    const later = (await tick()) + (id ? 40 : 7);
    await expect.poll(tick).toBeGreaterThan(later);
    expect(history).toEqual([`roomCreated ${key}`, `joined ${key}`]);
    await show();
    await expect.poll(() => history.slice(2)).toEqual([`leave ${key}`]);
    expect(complaints).toEqual([]);
  });

  it('makes a new room for a component that is mounted anew with no id, and one for two that share an id', {
    tags: 'long',
  }, async () => {
    const { history, show } = await start();
    const count = (hook) => history.filter((line) => line.startsWith(hook)).length;
    await show({ roomKey: 'new', place: 'first' });
    await expect.poll(() => count('joined')).toBe(1);
    await show({ roomKey: 'new', place: 'second' });
    await expect.poll(() => count('joined')).toBe(2);
    await show(...['left', 'right'].map((place) => ({ roomKey: 'new', id: 'table', place })));
    await expect.poll(() => count('joined')).toBe(3);
    await show();
    await expect.poll(() => count('leave')).toBe(3);
    expect(count('roomCreated')).toBe(3);
  });

  it('stays in a room while another component still uses it', { tags: 'long' }, async () => {
    const { page, show, lines, newKey } = await start();
    const key = await newKey();
    await show(key, key);
    await lines.toEqual([`connected ${key}`, `connected ${key}`]);
    await show(key);
    await lines.toHaveLength(1);
    await page.getByRole('button', { name: 'score 0' }).click();
    await page.getByRole('button', { name: 'score 1' }).waitFor();
    await lines.toEqual([`connected ${key}`]);
  });
});

it('renders on a server, without joining', () => {
  function Table() {
    const { room, status } = useRoom(() => expect.unreachable());
    return `${status} ${useRoomState(room)}`;
  }
  expect(renderToString(createElement(Table))).toBe('joining undefined');
});
