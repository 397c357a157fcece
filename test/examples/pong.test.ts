import { describe, expect, it, onTestFinished } from 'vitest';
import { pong } from '../../examples/pong.js';
import { testGame } from '../../server/index.js';
import { hasChromium, launchBrowser, openPage } from '../support/browser.js';
import { startNode } from '../support/process.js';
import { nextEvent, sdkClient } from '../support/server.js';
import { serveExample } from './run-example.js';

function startMatch(options = {}, players = ['ada', 'bob']) {
  const match = testGame(pong, { tickRate: 30, ...options });
  for (const id of players) match.join(id);
  return match;
}

/** Puts the ball in flight, just in front of the left paddle, which stands at a height of 45. */
const aimLeft = ({ state }, ball) =>
  Object.assign(state, { pause: 0, ball: { x: 12, dx: -70, dy: 0, ...ball } });

describe('pong on the test kit', () => {
  it('waits for a second player', () => {
    const match = startMatch({}, ['ada']);
    expect(match.step(100).ball).toEqual({ x: 80, y: 45 });
    match.join('bob');
    expect(match.step(35).ball.x).not.toBe(80);
  });

  it.each([60, 10, 1])('returns a fast ball that meets the paddle, at %i ticks a second', (tickRate) => {
    const match = startMatch({ tickRate });
    aimLeft(match, { y: 45, dx: -190 });
    match.step(Math.ceil(tickRate / 10));
    expect(match.state.ball.dx).toBeGreaterThan(0);
  });

  it('keeps the ball and the paddles on the court', () => {
    const match = startMatch();
    aimLeft(match, { x: 80, y: 2, dy: -60 });
    match.input('ada', -1);
    match.input('bob', 1);
    const { ball, paddles } = match.step(20);
    expect(ball.y).toBeGreaterThan(2);
    expect(paddles.map(({ y }) => y)).toEqual([9, 81]);
  });

  it('scores a miss, ends at the points asked for, and starts again on ready', () => {
    const match = startMatch({ points: 1 });
    aimLeft(match, { y: 5 });
    expect(match.step(200).winner).toBe('bob');
    expect(match.events).toMatchObject([{ event: 'won', data: { id: 'bob', scores: [0, 1] } }]);
    match.ready('ada');
    expect(match.view).toMatchObject({ winner: null, paddles: [{ score: 0 }, { score: 0 }] });
  });

  it('holds the ball and the score while a player is away', () => {
    const match = startMatch();
    const { ball } = match.step(40);
    match.away('bob');
    expect(match.step(300).ball).toEqual(ball);
    match.back('bob');
    expect(match.step(35).ball).not.toEqual(ball);
  });

  it('gives a free place to the next in line', () => {
    const match = startMatch({}, ['ada', 'bob', 'cy']);
    match.leave('ada');
    expect(match.view.paddles.map(({ id }) => id)).toEqual(['bob', 'cy']);
  });

  it('plays the same game after a handover', () => {
    const [moved, stayed] = [startMatch(), startMatch()];
    moved.step(50);
    moved.handOver();
    expect(moved.step(400)).toEqual(stayed.step(450));
  });
});

it('plays a match through a real server, as a plugin', { tags: 'long' }, async () => {
  const { url } = await startNode(['--plugin', 'examples/pong.js']);
  const [ada, bob] = [await sdkClient(url), await sdkClient(url)];
  await expect(ada.create({ game: 'pong', points: 0 })).rejects.toThrow(/points/);
  const left = await ada.create({ game: 'pong', points: 1, tickRate: 30, seed: 1 });
  const right = await bob.join(left.key);

  left.input('sideways');
  expect(await nextEvent(left, 'refused')).toEqual({
    code: 'bad-request',
    message: 'A move is -1 (up), 0 or 1 (down).',
  });
  left.input(-1);
  right.input(-1);
  const end = await nextEvent(right, 'tick', ({ winner }) => winner);
  expect(end.paddles.map(({ y }) => y)).toEqual([9, 9]);
  expect(end.paddles.find(({ score }) => score === 1).id).toBe(end.winner);
  expect(end).not.toHaveProperty('random');
});

it.skipIf(!hasChromium)(
  'shows a match in a browser, whose keys move its paddle',
  { tags: 'long' },
  async () => {
    const { url } = await serveExample('serve.js');
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await openPage(browser, `${url}/pong.html`);
    await page.getByText('second window').waitFor();
    const rival = await (await sdkClient(url)).join(page.url());
    await page.getByText('You are on the left').waitFor();

    await page.keyboard.down('ArrowDown');
    await nextEvent(rival, 'tick', ({ paddles }) => paddles[0].y === 81);
    const paddleFoot = () => [
      ...document.querySelector('canvas').getContext('2d').getImageData(40, 710, 1, 1).data,
    ];
    await expect.poll(() => page.evaluate(paddleFoot)).toEqual([0x7d, 0xf0, 0x6b, 255]);
  },
);
