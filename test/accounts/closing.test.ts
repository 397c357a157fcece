// What any game is told of its room, and may still save as it closes.
import { expect, test } from 'vitest';
import { newSqlite } from '../support/database.js';
import { captureLog } from '../support/seats.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';

const dive = {
  name: 'dive',
  turnBased: true,
  setup: ({ quickPlay = false }) => ({ quickPlay, depths: {} }),
  input(state, id, depth, { isHost, reply, end }) {
    state.depths[id] = depth;
    if (depth === 99) end();
    reply(isHost);
  },
  close({ depths }, { save }) {
    for (const [id, depth] of Object.entries(depths)) save(id, { max: { depth } });
  },
};

async function start(options = {}) {
  const { url } = await startServer({ database: newSqlite().setting, ...options }, (server) =>
    server.register(dive),
  );
  return { url, client: await sdkClient(url, { account: true }) };
}

test('a game knows quick play from a hosted room, and the host from a guest', async () => {
  const { url, client } = await start();
  const hosted = await client.create({ game: 'dive' });
  const guest = await (await sdkClient(url)).join(hosted.key);
  const quick = await (await sdkClient(url)).quickPlay({ game: 'dive' });
  expect([hosted.state.quickPlay, quick.state.quickPlay]).toEqual([false, true]);
  expect([await hosted.ask(1), await guest.ask(1), await quick.ask(1)]).toEqual([true, false, false]);
});

test('close may save, max never lowers, and neither an ended game nor a throw saves', async () => {
  const log = captureLog();
  const { client } = await start({ logLevel: 'error' });
  const depthAfter = async (depth) => {
    const room = await client.create({ game: 'dive' });
    const ended = nextEvent(room, 'ended');
    await room.ask(depth);
    await (depth === 99 ? ended : room.closeRoom());
    return (await client.savedData('dive')).depth;
  };
  const depths = [];
  for (const depth of [5, 3, 8, 99, 'deep']) depths.push(await depthAfter(depth));
  expect(depths).toEqual([5, 5, 8, 8, 8]);
  expect(JSON.stringify(log)).toContain("save: max's");
});
