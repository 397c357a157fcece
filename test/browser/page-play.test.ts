import { describe, expect, test } from 'vitest';
import {
  ARROWS,
  button,
  CLOCKWISE,
  ENDLESS,
  firstSnake,
  joinAs,
  leaderboard,
  ownTag,
  PHONE,
  refusal,
  STEPS,
  spawn,
  startRoom,
  stateWhere,
  ticks,
  useBrowser,
} from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { cable } from '../support/cable.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';

const visit = useBrowser();

/** Asks for four right turns through `press`, each after the server has made the one before. */
async function circle(watcher, press) {
  for (let turn = 0; turn < 4; turn++) {
    const wanted = CLOCKWISE[(await firstSnake(watcher)).direction];
    await press(wanted);
    await expect.poll(() => watcher.state.snakes[0].direction).toBe(wanted);
  }
}

/** Too short to bite itself. */
const NIMBLE = { ...ENDLESS, startLength: 3, tickRate: 20 };

describe.skipIf(!hasChromium)('steering', { timeout: 90_000 }, () => {
  test('arrows, WASD and a gamepad', async () => {
    const { link, watcher } = await startRoom(NIMBLE);
    const page = await visit(link, {
      prepare: (page) =>
        page.addInitScript(() => Object.assign(navigator, { getGamepads: () => [null, window.pad] })),
    });
    const hold = (index, axes = [0, 0]) => {
      const buttons = Array.from({ length: 16 }, (_, at) => ({ pressed: at === index }));
      return page.evaluate((pad) => Object.assign(window, { pad }).name, { buttons, axes });
    };
    await hold(0);
    await ownTag(page).waitFor();
    await circle(watcher, (direction) => hold({ UP: 12, DOWN: 13, LEFT: 14, RIGHT: 15 }[direction]));
    await circle(watcher, (direction) => hold(-1, STEPS[direction]));
    await circle(watcher, (direction) => page.keyboard.press(ARROWS[direction]));
    await circle(watcher, (direction) =>
      page.keyboard.press({ UP: 'w', LEFT: 'a', DOWN: 's', RIGHT: 'd' }[direction]),
    );
  });

  test('on a phone, a tap starts and swipes turn', async () => {
    const { link, watcher } = await startRoom(NIMBLE);
    const page = await visit(link, PHONE);
    await page.getByText('Swipe anywhere').waitFor();
    await page.touchscreen.tap(180, 70);
    await ownTag(page).waitFor();
    const devtools = await page.context().newCDPSession(page);
    const touch = (type, ...touchPoints) => devtools.send('Input.dispatchTouchEvent', { type, touchPoints });
    await circle(watcher, async (direction) => {
      const [dx, dy] = STEPS[direction];
      await touch('touchStart', { x: 180, y: 250 });
      await touch('touchMove', { x: 180 + 50 * dx, y: 250 + 50 * dy });
      await touch('touchEnd');
    });
  });

  test('two quick turns are both made, in order, and the snake lives', { tags: 'long' }, async () => {
    const { link, watcher } = await startRoom({ ...ENDLESS, tickRate: 3 });
    const page = await visit(link);
    await spawn(page);
    const headings = [(await ticks(watcher, 1)).snakes[0].direction];
    const wanted = [headings[0], CLOCKWISE[headings[0]], CLOCKWISE[CLOCKWISE[headings[0]]]];
    watcher.on('tick', ({ snakes }) => headings.push(snakes[0]?.direction));
    await page.keyboard.press(ARROWS[wanted[1]]);
    await page.keyboard.press(ARROWS[wanted[2]]);
    await expect.poll(() => [...new Set(headings)]).toEqual(wanted);
  });
});

describe.skipIf(!hasChromium)('in a room', { timeout: 90_000 }, () => {
  test('a death is told and heard, Enter respawns, and the mute silences it', async () => {
    const { link } = await startRoom({ width: 12, height: 12, food: 0, tickRate: 20 });
    const countNotes = () => {
      window.notes = 0;
      const { start } = OscillatorNode.prototype;
      OscillatorNode.prototype.start = function (when) {
        window.notes++;
        start.call(this, when);
      };
    };
    const page = await visit(link, { prepare: (page) => page.addInitScript(countNotes) });
    const notes = () => page.evaluate(() => window.notes);
    const playOneLife = async () => {
      const card = await page.locator('.card').elementHandle();
      await page.keyboard.press('Enter');
      await page.waitForFunction((old) => !old.isConnected, card);
      await page.getByRole('heading', { name: 'You hit the wall' }).waitFor();
    };
    await playOneLife();
    await playOneLife();
    const heard = await notes();
    expect(heard).toBeGreaterThan(0);
    // The click must not leave the focus on the button, where Enter would press it again.
    await button(page, 'Mute sounds').click();
    await playOneLife();
    expect(await notes()).toBe(heard);
    await page.reload();
    await button(page, 'Unmute sounds').waitFor();
  });

  test('turns pressed while offline are not sent on reconnection', { tags: 'long' }, async () => {
    const { port, watcher } = await startRoom(NIMBLE);
    const link = await cable(port);
    const page = await visit(`${link.url}/?room=${watcher.key}`);
    await spawn(page);
    await page.getByText(/^\d+ ms$/).waitFor();
    const { id, direction } = await firstSnake(watcher);
    link.unplug();
    await page.getByText('Reconnecting').waitFor();
    await page.keyboard.press(ARROWS[CLOCKWISE[direction]]);
    link.plugIn();
    await page.getByText(/^\d+ ms$/).waitFor();
    expect((await ticks(watcher, 5)).snakes).toMatchObject([{ id, direction }]);
    expect(await page.getByText('Reconnecting').count()).toBe(0);
    await circle(watcher, (wanted) => page.keyboard.press(ARROWS[wanted]));
  });

  test('a reload gets the same seat back, and a seat that is gone a new one', async () => {
    const { link, watcher } = await startRoom(ENDLESS);
    const page = await visit(link);
    await spawn(page);
    const { id } = await firstSnake(watcher);
    await page.reload();
    await ownTag(page).waitFor();
    expect([...watcher.players.keys()]).toEqual([id]);

    await button(page, 'Leave').click();
    await expect.poll(() => watcher.players.size).toBe(0);
    await page.evaluate(
      (token) => sessionStorage.setItem('snakepit.seat-token', token),
      `${watcher.resumeToken}x`,
    );
    await page.goto(link);
    await button(page, 'Play').waitFor();
    await expect.poll(() => watcher.players.size).toBe(1);
  });

  test('emotes travel by publish, and other payloads are ignored', { tags: 'long' }, async () => {
    const { url, link, watcher } = await startRoom(ENDLESS);
    const other = await joinAs(url, watcher.key, 'Other');
    const page = await visit(link);
    await spawn(page);
    const heard = new Promise((resolve) => other.subscribe('emote', resolve));
    await page.keyboard.press('Digit1');
    expect(await heard).toBe('wave');

    for (const payload of [null, { emoji: '💣' }, '💣', 'constructor', ['love'], 'cool'])
      other.publish('emote', payload);
    const row = leaderboard(page).getByRole('button', { name: /Other/ });
    await expect.poll(() => row.locator('.emote').textContent()).toBe('😎');
  });

  test('a spectator from the list follows any snake, and can join in', { tags: 'long' }, async () => {
    const { url, watcher } = await startRoom({
      ...ENDLESS,
      public: true,
      width: 400,
      height: 400,
      tickRate: 2,
      seed: 1,
    });
    for (const name of ['One', 'Two']) (await joinAs(url, watcher.key, name)).ready();
    const page = await visit(url);
    await button(page, `Watch ${watcher.key}`).click();
    await page.getByRole('img', { name: 'Minimap' }).waitFor();
    // The two are far apart, so only the followed one is drawn.
    const inView = () => page.locator('.tag').allTextContents();
    await leaderboard(page).getByRole('button', { name: /Two/ }).click();
    await expect.poll(inView).toEqual(['Two']);
    await page.keyboard.press('ArrowRight');
    await expect.poll(inView).toEqual(['One']);
    expect(watcher.players.size).toBe(2);
    await button(page, 'Join the game').click();
    await ownTag(page).waitFor();
  });

  test('the host removes a player and changes the options; the removed are told', {
    tags: 'long',
  }, async () => {
    const { url } = await startServer();
    const first = await (await sdkClient(url)).create({ mode: 'rounds' });
    const page = await visit(`${url}/?room=${first.key}`);
    const other = await joinAs(url, first.key, 'Other');
    await button(page, 'I’m ready').waitFor();
    expect(await button(page, 'Room options').count()).toBe(0);
    await first.kick([...first.players.keys()].find((id) => id !== other.playerId));
    expect(await refusal(page)).toMatch(/host removed you/);

    await button(page, 'Create a room').click();
    await button(page, 'Create').click();
    await button(page, 'Room menu').click();
    const guest = await joinAs(url, page.url(), 'Guest');
    await button(page, 'Room options').click();
    await page.getByLabel('Battlesnake').check();
    await page.getByLabel('Height').fill('32');
    await button(page, 'Save').click();
    const state = await stateWhere(guest, ({ match }) => match);
    expect(state).toMatchObject({ width: 11, height: 32 });

    await button(page, 'Room menu').click();
    const removed = nextEvent(guest, 'removed');
    await button(page, 'Remove Guest').click();
    expect(await removed).toMatchObject({ code: 'kicked' });
  });

  test.skipIf(!hasRedis)(
    'a notice shows while the room moves, and the snake lives on',
    { tags: 'long' },
    async () => {
      const redis = await startRedis();
      const first = await startServer({ redis: redis.url });
      const second = await startServer({ redis: redis.url });
      const link = await cable(first.port);
      const creator = await (await sdkClient(first.url)).create(ENDLESS);
      const page = await visit(`${link.url}/?room=${creator.key}`);
      await spawn(page);
      await creator.leave();
      await first.server.close();
      const notice = page.getByText('Moving to another server');
      await notice.waitFor();
      link.plugIn(second.port);
      await notice.waitFor({ state: 'hidden' });
      expect(await ownTag(page).isVisible()).toBe(true);
    },
  );
});
