import { expect, test } from 'vitest';
import { cable } from '../support/cable.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';

const recorder = {
  name: 'recorder',
  room: { tickRate: 30 },
  setup: () => ({ inputs: [] }),
  input: (state, _id, input) => void state.inputs.push(input),
  step() {},
};

async function play() {
  const { port } = await startServer({}, (server) => server.register(recorder));
  const link = await cable(port);
  const room = await (await sdkClient(link.url)).create<typeof recorder>({ game: 'recorder' });
  const until = async (last) =>
    (await nextEvent(room, 'tick', ({ inputs }) => JSON.stringify(inputs.at(-1)) === JSON.stringify(last)))
      .inputs;
  return { link, room, until };
}

test('steer sends only what has changed, and the newest of a burst', async () => {
  const { room, until } = await play();
  const keys = { dx: 0 };
  for (; keys.dx < 1000; keys.dx++) room.steer(keys);
  await until({ dx: 999 });
  room.steer({ dx: 999 });
  await room.ask('done');
  expect(room.state.inputs).toEqual([{ dx: 0 }, { dx: 999 }, 'done']);
});

test('a key that is let go during a lost link arrives after it, while a plain input is dropped', async () => {
  const { link, room, until } = await play();
  room.steer('run');
  await until('run');
  link.unplug();
  await nextEvent(room, 'status');
  room.steer('stop');
  room.input('fire');
  link.plugIn();
  expect(await until('stop')).toEqual(['run', 'stop']);
});

test('so does one that went into a link which only looked alive', async () => {
  const { link, room, until } = await play();
  link.goSilent();
  room.steer('stop');
  link.cut();
  expect(await until('stop')).toEqual(['stop']);
});
