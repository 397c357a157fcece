import { describe, expect, it } from 'vitest';
import { button, PHONE, stateWhere, useBrowser } from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { cable } from '../support/cable.js';
import { sdkClient } from '../support/server.js';
import { serveExample } from './run-example.js';

const notice = (page) => page.getByRole('alert');
const link = (page, name) => page.getByRole('link', { name });

/** Puts fingers on the screen, or moves them. With none, lifts them all. */
async function useFingers(page) {
  const session = await page.context().newCDPSession(page);
  return (type, ...points) =>
    session.send('Input.dispatchTouchEvent', {
      type,
      touchPoints: points.map(([x, y], id) => ({ x, y, id })),
    });
}

describe.skipIf(!hasChromium)('the example pages, on a phone', { timeout: 60_000 }, () => {
  const visit = useBrowser();

  async function survivesMishaps(name) {
    const { url } = await serveExample('serve.js');
    const line = await cable(Number(new URL(url).port));
    const page = await visit(`${line.url}/${name}.html?room=AAAA-AAAA`, PHONE);
    await notice(page).getByText('There is no room AAAA-AAAA').waitFor();
    await link(page, 'New game').click();
    await page.waitForURL(/room=(?!AAAA)/);
    const watcher = await (await sdkClient(url)).join(page.url(), { spectate: true });
    const people = () => [...watcher.players.values()].flatMap(({ id, isBot }) => (isBot ? [] : id));
    const seats = people();

    await page.reload();
    await expect.poll(() => page.getByRole('status').innerText()).not.toBe('Connecting…');
    line.unplug();
    await notice(page).getByText('The link is down').waitFor();
    line.plugIn();
    await notice(page).waitFor({ state: 'hidden' });
    expect([seats.length, people()]).toEqual([1, seats]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.viewport.width);
  }

  it('blobs tells of a wrong key and a lost link, and keeps its seat', () => survivesMishaps('blobs'));
  it.each(['cards', 'pong', 'shooter'])('so does %s', { tags: 'long' }, survivesMishaps);

  it("tells of another game's key, and of a room that closes", { tags: 'long' }, async () => {
    const { url } = await serveExample('serve.js');
    const room = await (await sdkClient(url)).create({ game: 'pong' });
    const page = await visit(`${url}/cards.html?room=${room.key}`, PHONE);
    await notice(page).getByText('plays another game').waitFor();
    await page.goto(`${url}/pong.html?room=${room.key}`);
    await page.getByText('You are on the right').waitFor();
    await room.closeRoom();
    await notice(page)
      .getByText(/closed/)
      .waitFor();
    expect(await notice(page).getByRole('link').allInnerTexts()).toEqual(['New game']);
  });

  it('pong follows a finger, keeps its score over a reload, and plays again', { tags: 'long' }, async () => {
    const { url } = await serveExample('serve.js');
    const rival = await (await sdkClient(url, { name: 'Bo' })).create({ game: 'pong', points: 1, seed: 1 });
    rival.input(-1);
    const page = await visit(`${url}/pong.html?room=${rival.key}`, PHONE);
    await page.getByText('Hold the top').waitFor();
    const touch = await useFingers(page);
    await touch('touchStart', [180, 600]);
    await stateWhere(rival, ({ paddles }) => paddles[1].y === 81);
    await touch('touchEnd');
    const { paddles, winner } = await stateWhere(rival, ({ winner }) => winner);

    await page.reload();
    await page.getByText(winner === rival.playerId ? 'You lost.' : 'You won!').waitFor();
    expect(await page.getByRole('heading').innerText()).toBe(`${paddles[0].score} : ${paddles[1].score}`);
    await button(page, 'Play again').tap();
    await stateWhere(rival, ({ winner }) => !winner);
    await rival.leave();
    await page.getByText('Bo has left').waitFor();
  });

  it('the shooter moves with one thumb while it fires with the other', { tags: 'long' }, async () => {
    const { url } = await serveExample('serve.js');
    const page = await visit(`${url}/shooter.html`, PHONE);
    await page.getByText('(you)').waitFor();
    const friend = await (await sdkClient(url, { name: 'Bo' })).join(page.url());
    const [hero] = friend.players.values();
    const shots = [];
    friend.subscribe(100, (shot) => shots.push(shot));
    const touch = await useFingers(page);
    await touch('touchStart', [90, 550], [270, 550]);
    await touch('touchMove', [90, 490], [210, 550]);
    await expect.poll(() => [hero.y, shots[0]?.angle], { timeout: 10_000 }).toEqual([20, Math.PI]);
    await friend.leave();
    await page.getByText('second window').waitFor();
  });
});
