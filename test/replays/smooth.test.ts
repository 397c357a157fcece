import { expect, test } from 'vitest';
import { readReplay } from '../../client/sdk/index.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';
import { recordings, V1, V2 } from './files.js';

const read = (text, options?) => readReplay(Buffer.from(text), options);

const shipAt = (tick) => ({ x: 2 * tick, heading: tick % (2 * Math.PI), ammo: tick });
const flight = {
  name: 'flight',
  setup: () => ({ ship: shipAt(0) }),
  step(state, { tick }) {
    state.ship = shipAt(tick);
  },
};

/** The replay of a room of `game`, once `play` is done. */
async function replayOf(game, play) {
  const { url, server } = await startServer({}, (server) => server.register(game));
  const room = await (await sdkClient(url)).create({ game: game.name, record: true, tickRate: 60 });
  await play(room);
  await server.closeRoom(room.key);
  const download = async () => read(await (await fetch(`${url}/api/replays/${room.info.replay}`)).text());
  await expect.poll(async () => (await download()).cut).toBe(false);
  return download();
}

test("a game's replay is blended as its room was, and holds still beyond its ends", async () => {
  const options = { counts: ['ammo'], angles: ['heading'], jump: 50 };
  const drawn = [];
  const replay = await replayOf(flight, async (room) => {
    await nextEvent(room, 'tick', ({ tick }) => tick > 5);
    room.on('tick', () => drawn.push(room.smooth(options)));
    await nextEvent(room, 'tick', ({ tick }) => tick > 30);
  });
  expect(drawn.some(({ tick }) => tick % 1)).toBe(true);
  expect(drawn.map(({ tick }) => replay.smooth(tick, options))).toEqual(drawn);
  expect(replay.smooth(12.5, options)).toEqual({
    tick: 12.5,
    ship: { x: 25, heading: expect.closeTo(12.5 - 2 * Math.PI), ammo: 12 },
  });
  const states = [...replay];
  replay.smooth(Infinity).ship.x = -1;
  expect([replay.smooth(-1), replay.smooth(Infinity)]).toEqual([states[0], states.at(-1)]);
  for (const tick of [Number.NaN, undefined, '3']) expect(() => replay.smooth(tick)).toThrow('takes a tick');
});

test("a turn-based game's replay gives the state before", async () => {
  const turns = {
    name: 'turns',
    turnBased: true,
    setup: () => ({ x: 0 }),
    input: (state) => void state.x++,
  };
  const replay = await replayOf(turns, async (room) => {
    for (let turn = 0; turn < 4; turn++) await room.ask(1);
  });
  const state = [...replay].find(({ x }) => x === 3);
  expect(replay.smooth(state.tick + 0.5)).toEqual(state);
});

test.each([1, 2])("snake's replay of version %i glides, and its scores stay whole", async (version) => {
  const replay = await read(version === 1 ? V1 : V2);
  const states = [...replay];
  expect(states.toReversed().map(({ tick }) => replay.smooth(tick))).toEqual(states.toReversed());
  const snakes = states.flatMap(({ tick }) => replay.smooth(tick + 0.5).snakes);
  expect(snakes.some(({ points }) => JSON.stringify(points[0]).includes('.5'))).toBe(true);
  expect(snakes.filter(({ score }) => score % 1)).toEqual([]);
});

test('it seeks both ways, holds still across lost ticks, and names a frame that does not fit', async () => {
  const record = recordings();
  const part = (tick, frames) => record({ codec: 'sum', state: { tick, x: tick }, frames, ends: false });
  await part(10, Array(500).fill('1'));
  const file = await part(600, ['1', '1', '1', 'bad']);
  const sum = (state) => (frame) => {
    state = { tick: state.tick + 1, x: state.x + JSON.parse(frame) };
    return state;
  };
  const replay = await read(file, { codecs: { sum } });
  const asked = [500.5, 11.25, 601.5, 550, 300.75, 510.5, 299.5, 600.5];
  expect(asked.map((tick) => replay.smooth(tick).x)).toEqual([
    500.5, 11.25, 601.5, 510, 300.75, 510, 299.5, 600.5,
  ]);
  for (const tick of [603.5, 604]) expect(() => replay.smooth(tick)).toThrow('tick 604 cannot be read');
  expect(replay.smooth(602.5).x).toBe(602.5);
});
