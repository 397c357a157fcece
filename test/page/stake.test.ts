import { expect, test } from 'vitest';
import { isAtStake } from '../../client/page/ranked/stake.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';

test('the page warns of a forfeit from the moment that a match is whole, before its first round', async () => {
  const { url } = await startServer();
  const clients = await Promise.all([sdkClient(url), sdkClient(url)]);
  const atStart = [];
  const [leaver, rival] = await Promise.all(
    clients.map(async (client) => {
      const room = await client.queue({ queue: 'duel' });
      atStart.push(isAtStake(room));
      return room;
    }),
  );
  expect(atStart).toEqual([true, true]);
  const ended = nextEvent(rival, 'ended');
  await leaver.leave();
  expect(await ended).toMatchObject({ reason: 'forfeit' });
  expect(isAtStake(leaver)).toBe(false);
});

test('a match against a bot is whole at once', async () => {
  const { url } = await startServer();
  expect(isAtStake(await (await sdkClient(url)).queue({ queue: 'duel', bots: true }))).toBe(true);
});
