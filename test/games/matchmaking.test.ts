import { expect, test } from 'vitest';
import { z } from 'zod';
import { onEveryBackend } from '../support/backends.js';
import { refusalOfJoin, seat } from '../support/seats.js';
import { http } from '../support/server.js';
import { table } from '../support/table.js';

const register = (node) =>
  node.register({
    ...table,
    options: z.object({ stakes: z.int().default(1), jokers: z.boolean().default(false) }),
  });
const wish = (options = {}) => ({ game: 'table', options });

onEveryBackend('quick play', (start) => {
  test('forty players who ask at once for a game of four end in ten full rooms', async () => {
    const { here, there } = await start({}, register);
    const players = await Promise.all(
      Array.from({ length: 40 }, (_, index) => seat(index % 2 ? here : there, wish())),
    );
    expect(new Set(players.map(({ roomKey }) => roomKey)).size).toBe(10);
    await seat(here, {});
    const counts = async (query) =>
      (await http(`${there}/api/rooms${query}`)).body.rooms.map((room) => room.players);
    expect(await counts('?game=table')).toEqual(Array(10).fill(4));
    expect(await counts('?game=snake')).toEqual([1]);
    expect(await counts('?game=none')).toEqual([]);
    expect(await counts('')).toHaveLength(11);
  });

  test("two who come after a waiting player's link has dropped meet each other", async () => {
    const { here, there } = await start({}, (node) => node.register({ ...table, room: { maxPlayers: 2 } }));
    const duel = wish();
    const absent = await seat(here, duel);
    const watcher = await seat(there, { room: absent.roomKey, spectate: true });
    absent.drop();
    await watcher.first('tick', ({ calls }) => calls.at(-1)[0] === 'away');
    const [ada, bo] = [await seat(there, duel), await seat(here, duel)];
    expect([ada.roomKey === bo.roomKey, ada.roomKey === absent.roomKey]).toEqual([true, false]);

    await seat(there, { resume: absent.resume });
    await expect.poll(async () => (await seat(there, duel)).roomKey, { interval: 200 }).toBe(absent.roomKey);
  });

  test('a table whose admit refuses is passed by, and a refusal by every table is told', async () => {
    const admit = ({ hands }, { name }) => {
      if (name === 'Mallory' || (name === 'Shy' && Object.keys(hands).length > 0)) throw new Error('No.');
    };
    const { here, there } = await start({}, (node) => node.register({ ...table, admit }));
    const ada = await seat(here, wish());
    expect((await seat(there, { ...wish(), name: 'Shy' })).roomKey).not.toBe(ada.roomKey);
    expect(await refusalOfJoin(there, { ...wish(), name: 'Mallory' })).toBe('join-refused');
    await expect.poll(async () => (await http(`${here}/api/rooms`)).body.rooms.length).toBe(2);
  });

  test("a listed room whose last member was lost waits off the list; quick play's does not wait", async () => {
    const { here, there } = await start({ resumeSeconds: 0.1 }, register);
    const listed = async () => (await http(`${there}/api/rooms`)).body.rooms.map(({ key }) => key);
    const lost = await seat(here, { create: { game: 'table', public: true } });
    const left = await seat(here, { create: { game: 'table', public: true } });
    const quick = await seat(here, wish());
    await left.ask('leave');
    for (const player of [lost, quick]) player.drop();
    await expect.poll(listed).toEqual([]);
    for (const { roomKey } of [left, quick])
      expect(await refusalOfJoin(there, { room: roomKey })).toBe('no-such-room');
    await seat(there, { room: lost.roomKey });
    await expect.poll(listed).toEqual([lost.roomKey]);
  });

  test('equal options meet, however they are spelled, and others do not', async () => {
    const { here, there } = await start({}, register);
    const first = await seat(here, wish({ stakes: 5, jokers: false }));
    expect((await seat(there, wish({ maxPlayers: 4, stakes: 5 }))).roomKey).toBe(first.roomKey);
    expect((await seat(there, wish({ stakes: 6 }))).roomKey).not.toBe(first.roomKey);
    expect(await refusalOfJoin(here, wish({ seed: 1 }))).toBe('bad-request');
    expect(await refusalOfJoin(here, { ...wish(), room: first.roomKey })).toBe('bad-request');
  });

  test('the order of keys in an option that the schema leaves open makes no difference', async () => {
    const options = z.object({ handicaps: z.record(z.string(), z.int()) });
    const { here, there } = await start({}, (node) => node.register({ ...table, options }));
    const first = await seat(here, wish({ handicaps: { north: 1, south: 2 } }));
    expect((await seat(there, wish({ handicaps: { south: 2, north: 1 } }))).roomKey).toBe(first.roomKey);
  });

  test('a locked room is passed by, and of the open ones the fullest is filled', async () => {
    const { here, there } = await start({}, register);
    const lone = await seat(here, wish());
    await lone.ask('ask', { do: 'lock', with: [true] });
    const pair = [await seat(there, wish()), await seat(here, wish())];
    expect(pair[0].roomKey).not.toBe(lone.roomKey);
    expect(pair[1].roomKey).toBe(pair[0].roomKey);
    await lone.ask('ask', { do: 'lock', with: [false] });
    expect((await seat(here, wish())).roomKey).toBe(pair[0].roomKey);
  });
});
