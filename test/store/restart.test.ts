import { readFileSync, utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseRoomFile, RoomFile } from '../../server/store/disk/room-file.js';
import { chatter, countFrom, ENDLESS, expectHeard, playOn, spawn, watch } from '../support/match.js';
import { parseReplay } from '../support/replay.js';
import { http, nextEvent, sdkClient } from '../support/server.js';
import { keptNode } from './keeper.js';

async function twoSnakes(kept, options = {}) {
  const ada = await (await kept.client()).create({ ...ENDLESS, ...options });
  const bo = await (await kept.client()).join(ada.key);
  await Promise.all([spawn(ada), spawn(bo)]);
  return [ada, bo];
}

/** Another room's ticks measure more time than a room waits once a member is back. */
async function outlastTheWait({ node }) {
  await playOn(await (await sdkClient(node.url)).create({ game: 'counter', tickRate: 10 }), 23);
}

const isBack = (room) => nextEvent(room, 'status', (status) => status === 'connected');
const idsOf = (room) => room.state.snakes.map(({ id }) => id).sort();

describe('a restart with --keep-rooms', { timeout: 60_000 }, () => {
  test('after SIGTERM the match goes on, with no tick or callback lost or repeated, as one replay', {
    tags: 'long',
  }, async () => {
    const kept = await keptNode();
    const [ada, bo] = await twoSnakes(kept, { record: true });
    const seen = [watch(ada), watch(bo)];
    const stop = chatter(ada);
    await playOn(ada);
    const snakes = idsOf(ada);
    expect(await kept.stop('SIGTERM')).toMatchObject({ code: 0 });
    const back = Promise.all([isBack(ada), isBack(bo)]);
    await kept.start();
    await back;
    await Promise.all([playOn(ada), playOn(bo)]);

    await expectHeard(seen[1], await stop());
    for (const { ticks, statuses } of seen) {
      expect(ticks).toEqual(countFrom(ticks[0], ticks.length));
      expect(statuses).toEqual(['moving', 'connected']);
    }
    expect([idsOf(ada), ada.info.host]).toEqual([snakes, ada.playerId]);
    const { state } = ada;
    const { body } = await http(`${kept.node.url}/api/replays/${ada.info.replay}`);
    expect(parseReplay(Buffer.from(body)).stateAt(state.tick - 1)).toEqual(state);
  });

  test('after SIGKILL it goes on from at most 2 s earlier, with every seat and callback', async () => {
    const kept = await keptNode();
    const [ada, bo] = await twoSnakes(kept, { tickRate: 20 });
    const seen = watch(bo);
    // Long enough that the checkpoint of the last join would be too old.
    await playOn(ada, 50);
    const stop = chatter(ada);
    await playOn(ada);
    const other = await (await kept.client()).create({ game: 'counter' });
    const late = await (await kept.client()).join(other.key);
    await kept.stop('SIGKILL');
    const [lastTick, snakes] = [ada.state.tick, idsOf(ada)];
    const back = Promise.all([ada, bo, other, late].map(isBack));
    const next = nextEvent(ada, 'tick', () => ada.status === 'connected');
    await kept.start();
    await back;

    expect(lastTick - (await next).tick).toBeLessThan(40);
    await expectHeard(seen, await stop());
    expect(idsOf(ada)).toEqual(snakes);
    expect(Object.keys(late.state.players)).toEqual([other.playerId, late.playerId]);
  });

  test.each(['SIGTERM', 'SIGKILL'])(
    'after %s a turn-based game has every answered ask, once',
    { tags: 'long' },
    async (signal) => {
      const kept = await keptNode();
      const ada = await (await kept.client()).create({ game: 'table' });
      const bo = await (await kept.client()).join(ada.key);
      expect(await ada.ask({ draw: 1 })).toBe(1);
      const inFlight = bo.ask({ draw: 1 });
      await kept.restart(signal);
      expect([await inFlight, await ada.ask({ draw: 1 })]).toEqual([2, 3]);
      const card = `secret-of-${ada.playerId}`;
      expect(ada.state).toMatchObject({ drawn: 3, hand: [card, `${card}-1`, `${card}-3`] });
    },
  );

  test('the time without a server or players is not taken from a turn, and no one counts as away', {
    tags: 'long',
  }, async () => {
    const kept = await keptNode();
    const ada = await (await kept.client()).create({ game: 'table' });
    await ada.ask({ do: 'wake', with: [60] });
    await kept.stop('SIGTERM');
    // As if it had stopped an hour ago, with a minute of the turn left.
    const path = kept.fileOf(ada);
    const checkpoint = JSON.parse(String(parseRoomFile([readFileSync(path)]).checkpoint));
    checkpoint.room.wakeAt -= 3_600_000;
    await new RoomFile(path, true).rewrite({ checkpoint: JSON.stringify(checkpoint), entries: [] });
    utimesSync(path, new Date(), new Date(Date.now() - 3_600_000));
    await kept.start();
    kept.line.unplug();
    await outlastTheWait(kept);
    kept.line.plugIn();
    await ada.ask({ draw: 1 });
    await playOn(await (await kept.client()).create({ game: 'counter', tickRate: 20 }));
    expect(ada.state).toMatchObject({ wakes: 0, calls: [['join', ada.playerId, null, null]] });
  });

  test('a match stands still until its first player is back, through a second restart too', {
    tags: 'long',
  }, async () => {
    const kept = await keptNode();
    const [ada] = await twoSnakes(kept);
    await kept.stop('SIGTERM');
    const { tick } = ada.state;
    await kept.start();
    kept.line.unplug();
    await kept.restart('SIGTERM');
    kept.line.unplug();
    await outlastTheWait(kept);
    const first = nextEvent(ada, 'tick');
    kept.line.plugIn();
    expect((await first).tick).toBe(tick + 1);
  });
});
