import { describe, expect, it } from 'vitest';
import { blobs } from '../../examples/blobs.js';
import { advance } from '../../examples/blobs-move.js';
import { testGame } from '../../server/index.js';
import { useBrowser } from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { cable } from '../support/cable.js';
import { serveExample } from './run-example.js';

function field(ada, bob, pellets = []) {
  const game = testGame(blobs, { bots: 0 });
  for (const id of ['ada', 'bob']) game.join(id);
  Object.assign(game.state.blobs[0], ada);
  Object.assign(game.state.blobs[1], bob);
  game.state.pellets = pellets.map((place, id) => ({ id, ...place }));
  return game;
}

describe('the blobs on the test kit', () => {
  const idsOf = (items) => items.map(({ id }) => id).sort();

  it('shows a player only what is near, and a larger blob more', () => {
    const game = field({ x: 100, y: 100 }, { x: 800, y: 100, mass: 400 }, [
      { x: 650, y: 650 },
      { x: 700, y: 100 },
      { x: 3000, y: 100 },
    ]);
    expect(game.viewFor('ada')).toMatchObject({ blobs: [{ id: 'ada' }], pellets: [{ id: 0 }] });
    expect(idsOf(game.viewFor('bob').blobs)).toEqual(['ada', 'bob']);
    expect(idsOf(game.viewFor('bob').pellets)).toEqual([0, 1]);
  });

  it('puts a far blob on the minimap, and tells nothing of where it is in its cell', () => {
    const viewWithBobAt = (place) => {
      const game = field({ x: 100, y: 100 }, { ...place, mass: 50 });
      game.step(20);
      return game.viewFor('ada');
    };
    const view = viewWithBobAt({ x: 3510, y: 510 });
    expect(view.map).toEqual(Object.assign(new Array(64).fill(0), { 0: 10, 15: 50 }));
    expect(viewWithBobAt({ x: 4000, y: 990 })).toEqual(view);
  });

  it('gives a lone visitor bots in sight at once, which feed', () => {
    const game = testGame(blobs);
    game.join('ada');
    expect(game.viewFor('ada').blobs.length).toBeGreaterThanOrEqual(4);
    game.join('bob');
    expect(game.bots).toHaveLength(20);
    game.step(60);
    expect(game.state.blobs.filter(({ mass }) => mass > 12).length).toBeGreaterThan(15);
    expect(game.botErrors).toEqual([]);
  });

  it('has a bot flee from a larger blob, though food lies that way', () => {
    const game = field({ x: 1000, y: 1000, mass: 100 }, { x: 3000, y: 3000 }, [{ x: 1070, y: 1000 }]);
    game.addBot();
    const bot = Object.assign(game.state.blobs[2], { x: 1120, y: 1000 });
    game.step(6);
    expect([bot.x > 1120, bot.y, game.deaths]).toEqual([true, 1000, []]);
  });

  it('lets a blob eat pellets and a smaller blob, which starts again', () => {
    const game = field({ x: 100, y: 100, mass: 30 }, { x: 110, y: 100 }, [{ x: 80, y: 100 }]);
    expect(game.step().leaders).toMatchObject([{ id: 'ada', mass: 41 }, { mass: 10 }]);
    expect(game.deaths).toMatchObject([{ playerId: 'bob', details: { by: 'ada' } }]);
  });

  it('moves a blob just as `advance` foresees it on a view, up to the edge', () => {
    const game = field({ x: 30, y: 500 }, { x: 1500, y: 1500 });
    const guess = game.viewFor('ada');
    for (const inputs of [[200], [], [], [], [10, 90], [null], []]) {
      advance(guess, inputs, 'ada');
      for (const input of inputs) game.input('ada', input);
      game.handOver();
      game.step();
      expect(game.viewFor('ada').blobs).toEqual(guess.blobs);
    }
    expect(guess.blobs[0].x).toBeCloseTo(0);
    expect(() => game.input('ada', 'north')).toThrow();
  });
});

describe.skipIf(!hasChromium)('the blobs in a browser', { timeout: 60_000 }, () => {
  const visit = useBrowser();

  /** Notes where the camera is at each frame, and keeps the page's room. */
  function spy() {
    const { setTransform } = CanvasRenderingContext2D.prototype;
    CanvasRenderingContext2D.prototype.setTransform = function (zoom, b, c, d, x, y) {
      window.camera = { x: (innerWidth / 2 - x) / zoom, y: (innerHeight / 2 - y) / zoom };
      setTransform.call(this, zoom, b, c, d, x, y);
    };
    let sdk = null;
    const connect = async (...args) => {
      const client = await sdk.connect(...args);
      const quickPlay = async (how) => {
        window.room = await client.quickPlay({ ...how, options: { bots: 0 } });
        return room;
      };
      return { quickPlay };
    };
    Object.defineProperty(window, 'Snakepit', {
      get: () => ({ connect }),
      set: (value) => {
        sdk = value;
      },
    });
  }

  it('follows the pointer with its camera, ahead of the server, and ends up where the server says', async () => {
    const line = await cable(Number(new URL((await serveExample('serve.js')).url).port));
    const page = await visit(`${line.url}/blobs.html`, { prepare: (page) => page.addInitScript(spy) });
    await page.getByRole('list', { name: 'Leaders' }).getByText('You').waitFor();
    const look = () => page.evaluate(() => ({ drawn: camera.x, told: room.state.blobs[0].x }));
    const start = (await look()).told;
    await page.mouse.move(600, 260);
    await expect.poll(async () => (await look()).told - start).toBeGreaterThan(50);

    // While the server's frames are held up, only the look-ahead can move the camera past the last of them.
    line.clog();
    const lead = async () => look().then(({ drawn, told }) => drawn - told);
    await expect.poll(lead).toBeGreaterThan(20);
    line.unclog();
    await page.mouse.move(400, 260);
    await expect.poll(async () => Math.abs(await lead())).toBeLessThan(0.1);

    const middle = () => [
      ...document.querySelector('canvas').getContext('2d').getImageData(400, 270, 1, 1).data,
    ];
    const [red, green, blue] = await page.evaluate(middle);
    expect(green).toBeGreaterThan(Math.max(red, blue) + 80);
  });
});
