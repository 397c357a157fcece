import { once } from 'node:events';
import { expect, test } from 'vitest';
import { onEveryBackend } from '../support/backends.js';
import { cable } from '../support/cable.js';
import addLedger from '../support/ledger.js';
import { countFrom } from '../support/match.js';
import { startNode } from '../support/process.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { nextEvent, sdkClient } from '../support/server.js';

const LEDGER = { game: 'ledger' };

/** Resolves to the reply, and fails unless the state shows the entry by then. */
const askAndLook = (room, entry) =>
  room.ask(entry).then((reply) => {
    expect(room.state.entries).toContain(entry);
    return reply;
  });

onEveryBackend('ask', (start) => {
  async function pair() {
    const { here, there, ports } = await start({}, addLedger);
    const line = await cable(ports[1]);
    const steady = await (await sdkClient(here)).create(LEDGER);
    return { there, line, steady, flaky: await (await sdkClient(line.url)).join(steady.key) };
  }

  test('resolves to the reply when the state shows it, or rejects with the refusal', async () => {
    const { flaky } = await pair();
    expect(await askAndLook(flaky, 'first')).toBe(1);
    await expect(flaky.ask('wrong')).rejects.toMatchObject({ message: 'That is no entry.' });
    await expect(flaky.ask(1n)).rejects.toMatchObject({ code: 'bad-request' });
    expect(await askAndLook(flaky, 'second')).toBe(2);
  });

  test('is applied once and in order, though more answers are lost than the server remembers', async () => {
    const { line, steady, flaky } = await pair();
    const ask = (entries) => entries.map((entry) => askAndLook(flaky, entry));
    line.loseAnswers();
    const replies = ask(countFrom(1, 30));
    await nextEvent(steady, 'tick', ({ entries }) => entries.length >= 16);
    line.unplug();
    await nextEvent(flaky, 'status');
    replies.push(...ask(countFrom(31, 10)));
    line.plugIn();
    expect(await Promise.all(replies)).toEqual(countFrom(1, 40));
    expect(flaky.state.entries).toEqual(countFrom(1, 40));
  });

  test('waits for a whole state if the frame with its effect was damaged', async () => {
    const { line, flaky } = await pair();
    line.damageFrames();
    expect(await askAndLook(flaky, 'first')).toBe(1);
  });

  test('a move that was made during a lost link comes as a tick, since no clock will bring one', async () => {
    const { line, steady, flaky } = await pair();
    await flaky.leave();
    // A spectator's return is nothing to the game, and so plays no tick.
    const watcher = await (await sdkClient(line.url)).join(steady.key, { spectate: true });
    line.unplug();
    await nextEvent(watcher, 'status');
    await steady.ask('meanwhile');
    line.plugIn();
    expect((await nextEvent(watcher, 'tick')).entries).toEqual(['meanwhile']);
  });

  test("a reloaded page's asks are not taken for repeats", async () => {
    const { there, flaky } = await pair();
    await flaky.ask('before');
    const again = await (await sdkClient(there)).resume(flaky.resumeToken);
    expect(await askAndLook(again, 'after')).toBe(2);
  });

  test('one that ends the game is answered, and all get the last state, the result and then their removal', async () => {
    const { steady, flaky } = await pair();
    const stories = [steady, flaky].map((room) => {
      const story = [];
      room.on('ended', (result) => story.push(room.state.entries, result));
      room.on('removed', ({ code }) => story.push(code));
      return story;
    });
    expect(await flaky.ask('last')).toBe(1);
    await expect.poll(() => stories).toEqual(Array(2).fill([['last'], { entries: 1 }, 'room-closed']));
    await expect(flaky.ask('more')).rejects.toMatchObject({ code: 'not-in-room' });
  });

  test('quick play finds a room by its game and options, and joins bring their data', async () => {
    const { here, there } = await start({}, addLedger);
    const enter = async (url, options, data) =>
      (await sdkClient(url)).quickPlay({ ...LEDGER, options, data });
    const ada = await enter(here, { maxPlayers: 3 }, { avatar: 1 });
    const other = await enter(there, { maxPlayers: 4 });
    const bob = await enter(there, { maxPlayers: 3 }, { avatar: 2 });
    const client = await sdkClient(there);
    const cy = await client.join(ada.key, { data: 3 });
    expect([bob.id === ada.id, other.id === ada.id]).toEqual([true, false]);
    expect(Object.values(cy.state.data)).toEqual([{ avatar: 1 }, { avatar: 2 }, 3]);

    await (await sdkClient(here)).quickPlay();
    const games = async (filter) => (await client.rooms(filter)).map(({ game }) => game).sort();
    await expect.poll(games).toEqual(['ledger', 'ledger', 'snake']);
    expect(await games(LEDGER)).toEqual(['ledger', 'ledger']);
  });
});

test.skipIf(!hasRedis)(
  "asks are applied once when the room's node is killed in the middle of them",
  async () => {
    const { url: redis } = await startRedis();
    const [owner, heir] = await Promise.all(
      [1, 2].map(() => startNode(['--redis', redis, '--plugin', 'test/support/ledger.js'])),
    );
    const line = await cable(owner.port);
    const direct = await (await sdkClient(line.url)).create(LEDGER);
    const forwarded = await (await sdkClient(heir.url)).join(direct.key);
    const entriesOf = (name) => countFrom(1, 50).map((n) => `${name} ${n}`);
    const replies = Object.entries({ direct, forwarded }).map(([name, room]) =>
      entriesOf(name).map((entry) => askAndLook(room, entry).then((place) => [place - 1, entry])),
    );
    await replies[0][5];
    owner.child.kill('SIGKILL');
    await once(owner.child, 'exit');
    line.plugIn(heir.port);

    const places = await Promise.all(replies.flat());
    await direct.ask('end');
    const { entries } = direct.state;
    expect(places.filter(([place, entry]) => entries[place] !== entry)).toEqual([]);
    for (const name of ['direct', 'forwarded'])
      expect(entries.filter((entry) => entry.startsWith(name))).toEqual(entriesOf(name));
  },
);
