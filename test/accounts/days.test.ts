// Games that last for days.
import { describe, expect, test } from 'vitest';
import { hasPostgres, newSqlite, usePostgres } from '../support/database.js';
import { metric } from '../support/match.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { scratchFolder, sdkClient, startServer } from '../support/server.js';
import registerShop, { shop } from './shop.js';

const newPostgres = usePostgres();
const SETUPS = {
  'a disk and SQLite': async () => ({
    keepRooms: true,
    dataDir: scratchFolder(),
    database: newSqlite().setting,
  }),
  'Redis and PostgreSQL': async () => ({
    redis: (await startRedis()).url,
    database: (await newPostgres()).setting,
  }),
};

const guest = (url, account = true) => sdkClient(url, { account });
const asleep = (url) => expect.poll(() => metric({ url }, 'rooms'), { interval: 100 }).toBe(0);

for (const [name, setUp] of Object.entries(SETUPS)) {
  describe(`with ${name}`, { skip: name.includes('Redis') && !(hasRedis && hasPostgres) }, () => {
    async function begin(game) {
      const options = { ...(await setUp()), adminKey: 'admin', resumeSeconds: 0.2 };
      const start = () => startServer(options, registerShop);
      const node = await start();
      const ada = await guest(node.url);
      return { start, node, ada, room: await ada.create({ game }) };
    }

    test('a room leaves memory, and comes back with its board and seats after a restart', async () => {
      const { start, node, ada, room } = await begin('post');
      const bo = await guest(node.url);
      const bos = await bo.join(room.key);
      await room.ask({ draw: 1, do: 'wake', with: [86_400] });
      const key = await room.rekey();
      await bos.publish('note', 'Your move.');
      // Each way of going but `leave()` keeps the seat.
      ada.close();
      await bos.leave({ forNow: true });
      await asleep(node.url);
      await node.server.close();

      const { url } = await start();
      expect(await metric({ url }, 'rooms')).toBe(0);
      const phone = await guest(url, ada.account.key);
      const back = await phone.join(key);
      expect([back.playerId, back.state.drawn, back.players.size]).toEqual([room.playerId, 1, 1]);
      expect(back.wakeIn).toBeLessThan(86_399);
      await phone.create({ game: 'shop' });
      expect((await phone.myRooms()).map(({ game }) => game).sort()).toEqual(['post', 'shop']);

      await (await phone.join(key)).leave();
      expect(await (await guest(url, bo.account.key)).myRooms()).toEqual([]);
    });

    test.each([
      ['wake', 'post', 'woke'],
      ['seat that runs out', 'brief', 'timeout'],
    ])(
      'a %s ends the game on the next node, and the result is in matches',
      { tags: 'long' },
      async (_, game, details) => {
        const { start, node, ada, room } = await begin(game);
        if (game === 'post') await room.ask({ do: 'wake', with: [6] });
        ada.close();
        await asleep(node.url);
        await node.server.close();
        const back = await guest((await start()).url, ada.account.key);
        await expect
          .poll(async () => (await back.matches()).matches, { interval: 300 })
          .toMatchObject([{ game, details }]);
      },
    );
  });
}

test('keepDays names what it needs', async () => {
  const { url, server } = await startServer({}, registerShop);
  await expect((await sdkClient(url)).create({ game: 'post' })).rejects.toThrow(
    'needs --keep-rooms or --redis',
  );
  const game = (more) => () => server.register({ ...shop, name: 'other', ...more });
  expect(game({ room: { keepDays: 400 } })).toThrow('at most 365');
  expect(game({ room: { keepDays: 1 }, turnBased: false })).toThrow('turnBased');
});
