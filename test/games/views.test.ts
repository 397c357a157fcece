import { expect, test } from 'vitest';
import { readReplay } from '../../client/sdk/index.js';
import { testGame } from '../../server/index.js';
import { chance, mutate, randomObject } from '../patch/random-views.js';
import { sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

const SECRET = 'ace-of-spades';
const viaJson = (value) => JSON.parse(JSON.stringify(value) ?? '{}');

class Table {
  deck = SECRET;
  constructor(shown) {
    this.shown = shown;
  }
  toJSON() {
    return this.shown;
  }
}

class Seat {
  #hand = SECRET;
  get hand() {
    return this.#hand;
  }
}

/** Ways to give a view whose JSON is that of `shown`, or is nothing. */
const DISGUISES = [
  (shown) => shown,
  (shown) => new Table(shown),
  (shown) => ({ deck: SECRET, toJSON: () => shown }),
  (shown) => ({ deck: SECRET, toJSON: (key) => ({ ...shown, key, toJSON: () => SECRET }) }),
  (shown) => Object.defineProperty({ deck: SECRET }, 'toJSON', { value: () => shown }),
  (shown) => Object.defineProperties(new Seat(), Object.getOwnPropertyDescriptors(shown)),
  (shown) => ({
    get players() {
      return [new Table(shown), new Seat()];
    },
  }),
  (shown) => ({ inner: new Table(shown), list: [0, 1, 2, 3, 4].map((id) => new Table({ id })) }),
  () => new Table(undefined),
];

/** A game of random views, and what each tick's are to look like for a player and for a spectator. */
function randomGame(seed) {
  const random = chance(seed);
  const kind = ['state', 'view', 'viewFor', 'both'][seed % 4];
  const [common, own] = [randomObject(random, 3), randomObject(random, 2)];
  const views = {};
  const expected = [];
  const change = (tick) => {
    for (const fields of [common, own]) mutate(random, fields, 0.05);
    views.common = random.pick(DISGUISES)(common);
    // Under one name, so that no field of the one view hides a field of the other.
    views.own = random.pick(DISGUISES.slice(0, 6))({ own });
    const seen = { ...(kind !== 'viewFor' && viaJson(views.common)), tick };
    expected[tick] = /viewFor|both/.test(kind) ? { ...seen, ...viaJson(views.own) } : seen;
  };
  change(0);
  const game = {
    name: `random-${seed}`,
    turnBased: true,
    setup: () => (kind === 'state' ? { deck: SECRET, toJSON: () => viaJson(views.common) } : {}),
    step: (_state, { tick }) => change(tick),
    input() {},
    ...(/view$|both/.test(kind) && { view: () => views.common }),
    ...(/viewFor|both/.test(kind) && { viewFor: () => views.own }),
  };
  return { game, expected };
}

const SEEDS = Array.from({ length: 24 }, (_, index) => index + 1);
/** Keys such as `constructor` confuse `toEqual`, and the order of the top level's is not promised. */
const textOf = (state) => JSON.stringify(Object.entries(state).sort(([a], [b]) => (a < b ? -1 : 1)));

/** /ws replaces half a character. */
const wellFormed = (json) => json.replace(/\\ud[89a-f]../g, '\ufffd');

test('the test kit shows what JSON would carry', () => {
  for (const seed of SEEDS) {
    const { game, expected } = randomGame(seed);
    const match = testGame(game);
    for (let tick = 1; tick <= 20; tick++) {
      expect(textOf(match.step()), `seed ${seed}`).toBe(textOf(expected[tick]));
      expect(textOf(match.viewFor('ada')), `seed ${seed}`).toBe(textOf(expected[tick]));
    }
  }
});

test('so does every kind of frame, a whole state, and the replay', async () => {
  const games = SEEDS.map(randomGame);
  const { url, server } = await startServer({}, (server) => games.map(({ game }) => server.register(game)));
  for (const { game, expected } of games) {
    const { key } = await server.createRoom({ game: game.name, record: true });
    const room = await (await sdkClient(url)).join(key);
    const seen = [room.state];
    room.on('tick', (state) => seen.push(state));
    const plain = [await plainClient(url), await plainClient(url, { transports: ['ws'] })];
    await plain[0].join({ room: key, frames: 'json' });
    await plain[1].join({ room: key, frames: 'delta', spectate: true });
    for (let move = 0; move < 12; move++) await room.ask(move);
    seen.push((await (await sdkClient(url)).join(key, { spectate: true })).state);
    await server.closeRoom(key);
    for (const client of plain) {
      await client.first('removed');
      expect(JSON.stringify(client.heard)).not.toContain(SECRET);
      seen.push(...client.all('tick'));
    }
    const file = await (await fetch(`${url}/api/replays/${room.info.replay}`)).blob();
    seen.push(...(await readReplay(file)));

    expect(seen.length).toBeGreaterThan(4 * 12);
    for (const state of seen)
      expect(wellFormed(textOf(state)), game.name).toBe(wellFormed(textOf(expected[state.tick])));
  }
});
