import { describe, expect, it } from 'vitest';
import { keptNode, keptServer } from '../store/keeper.js';
import { onEveryBackend } from '../support/backends.js';
import { cable } from '../support/cable.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { refusalOfJoin, seat } from '../support/seats.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';

const END = { do: 'end', with: ['over'] };

/** Shows how it was set up, and who sat down how. */
const round = {
  name: 'round',
  turnBased: true,
  options: {
    '~standard': { version: 1, vendor: 'test', validate: ({ stakes = 1 }) => ({ value: { stakes } }) },
  },
  queues: { duel: { teams: [1, 1], rated: true }, solo: { teams: [1, 1], botsAfter: 0 } },
  setup: ({ seed, options, match, rematch }) => ({ seed, ...options, match, rematch, seats: [], steps: 0 }),
  join: (state, { name }, { team, isBot, data }) => void state.seats.push({ name, team, isBot, data }),
  input(state, _id, input, context) {
    if (input.level) state.level = input.level;
    else context[input.do](...input.with);
  },
  bot: (view, _id, { level }) => (view.level ? undefined : { level }),
};
const liveRound = { ...round, name: 'live-round', turnBased: false, step: (state) => void state.steps++ };

function register(server) {
  for (const game of [round, liveRound]) server.register(game);
}

const clients = (...urls) =>
  Promise.all(urls.map((url, index) => sdkClient(url, { name: ['Ada', 'Bo', 'Cy', 'Di'][index] })));

async function finish(...rooms) {
  const removed = rooms.map((room) => nextEvent(room, 'removed'));
  rooms[0].input(END);
  await Promise.all(removed);
}

/** Ada's room, with Bo in it, after its game. */
async function played(here, there = here, options = {}) {
  const [ada, bo] = await clients(here, there);
  const first = await ada.create({ game: 'round', ...options });
  const second = await bo.join(first.key);
  await finish(first, second);
  return [first, second];
}

onEveryBackend('a rematch', (start) => {
  it('is one room for all who ask at once, with the options, names and host of the game before', async () => {
    const made = [];
    const { here, there } = await start({}, (server) => {
      register(server);
      server.on('roomCreated', ({ room }) => made.push(room.id));
    });
    const [ada, bo, cy] = await clients(here, there, there);
    const first = await ada.create(
      { game: 'round', stakes: 5, seed: 7, maxPlayers: 3 },
      { data: 'red deck' },
    );
    const old = [first, await bo.join(first.key), await cy.join(first.key)];
    await old[1].setProfile({ name: 'Bobby', color: 9 });
    await first.makeHost(old[1].playerId);
    await finish(...old);

    const next = await Promise.all(old.map((room) => room.rematch()));
    expect(made).toEqual([first.id, next[0].id]);
    expect(next.map(({ id }) => id)).toEqual([made[1], made[1], made[1]]);
    await expect.poll(() => next[0].info).toMatchObject({ stakes: 5, maxPlayers: 3, host: next[1].playerId });
    await expect.poll(() => next[0].info.heldSeats).toBeUndefined();
    expect(next[0].players.get(next[1].playerId)).toMatchObject({
      name: 'Bobby',
      color: 9,
      previousId: old[1].playerId,
    });
    expect(next[0].state.seed).not.toBe(7);
    expect(next[0].state.rematch).toEqual({ players: 3 });
    expect(next[0].state.seats).toContainEqual({ name: 'Ada', isBot: false, data: 'red deck' });
    expect(await old[0].rematch()).toBe(next[0]);
  });

  it('tells those who have not asked, and holds their seats against quick play until the time is up', async () => {
    const { here, there } = await start({ rematchSeconds: 3 }, register);
    const [ada, bo, cy, di] = await clients(here, there, there, here);
    const wish = { game: 'round', options: { maxPlayers: 2 } };
    const old = [await ada.quickPlay(wish), await bo.quickPlay(wish)];
    const news = [];
    old[1].on('rematch', (one) => news.push(one));
    await finish(...old);

    const next = await old[0].rematch();
    expect(next.info).toMatchObject({ heldSeats: 1, host: null });
    await expect(cy.join(next.key)).rejects.toMatchObject({
      code: 'room-full',
      message: /held for a rematch/,
    });
    expect(await cy.rooms()).toEqual([]);
    const elsewhere = await cy.quickPlay(wish);
    expect(elsewhere.id).not.toBe(next.id);
    await elsewhere.leave();

    await expect.poll(() => next.info.heldSeats).toBeUndefined();
    await expect.poll(async () => (await di.rooms()).map(({ id }) => id)).toEqual([next.id]);
    expect((await di.quickPlay(wish)).id).toBe(next.id);
    await expect
      .poll(() => news.map(({ players }) => players))
      .toEqual([[{ id: old[0].playerId, name: 'Ada' }], []]);
    expect(news.map(({ seconds }) => seconds > 0)).toEqual([true, false]);
    await expect(old[1].rematch()).rejects.toMatchObject({ code: 'bad-resume' });
  });

  it('is played once, however late someone asks, and has a rematch of its own', async () => {
    const { here, there } = await start({}, register);
    const old = await played(here, there);
    const next = await old[0].rematch();
    await finish(next);
    await expect(old[1].rematch()).rejects.toMatchObject({ code: 'room-closed', message: /played already/ });
    expect((await next.rematch()).id).not.toBe(next.id);
  });
});

it.each(['websocket', 'ws'])('can be watched and joined over %s, by the players alone', async (transport) => {
  const { url } = await startServer({}, register);
  const how = { transports: [transport] };
  const ada = await seat(url, { create: { game: 'round' }, name: 'Ada' }, how);
  const bo = await seat(url, { room: ada.roomKey }, how);
  const spectator = await seat(url, { room: ada.roomKey, spectate: true }, how);
  expect(await refusalOfJoin(url, { rematch: ada.resume }, how)).toBe('bad-resume');
  await ada.ask('ask', END, 1);
  await bo.first('removed');

  for (const rematch of [`${ada.resume}x`, `0000-0000${ada.resume.slice(9)}`, 'nonsense'])
    expect((await bo.ask('join game', { rematch })).error).toEqual({
      code: 'bad-resume',
      message: expect.stringMatching(/no rematch/),
    });
  expect(await refusalOfJoin(url, { rematch: spectator.resume }, how)).toBe('forbidden');
  expect(await refusalOfJoin(url, { rematch: ada.resume, create: {} }, how)).toBe('bad-request');
  expect((await bo.ask('watch rematch', `${bo.resume}x`)).error.code).toBe('bad-resume');

  expect(await bo.ask('watch rematch', bo.resume)).toEqual({ ok: true });
  const { roomId } = await ada.join({ rematch: ada.resume });
  expect(await bo.first('rematch')).toMatchObject({
    roomId: ada.roomId,
    players: [{ id: ada.id, name: 'Ada' }],
  });
  expect((await bo.join({ rematch: bo.resume })).roomId).toBe(roomId);
});

it('gives one seat to a player who asks twice at once, or whose answer was lost', async () => {
  const { url, port, server } = await startServer({}, register);
  const line = await cable(port);
  const [ada, bo] = await played(url, line.url);
  server.on('join', () => new Promise((resolve) => setTimeout(resolve, 50)));
  const tabs = await Promise.all([1, 2].map(() => seat(url, { rematch: ada.resumeToken })));
  expect(tabs[0].id).toBe(tabs[1].id);

  const seated = new Promise((resolve) => server.on('joined', resolve));
  line.loseAnswers();
  const asked = bo.rematch();
  await seated;
  line.cut();
  expect((await asked).state.seats.map(({ name }) => name)).toEqual(['Ada', 'Bo']);
});

it('keeps the lock and the bans, also by address, and leaves the role of host open for its holder', async () => {
  const { url } = await startServer({ trustProxy: 'loopback' }, register);
  const from = (address) => ({ extraHeaders: { 'x-forwarded-for': address } });
  const [ada, bo] = await clients(url, url);
  const first = await ada.create({ game: 'round' });
  const second = await bo.join(first.key);
  await first.ban((await seat(url, { room: first.key }, from('203.0.113.9'))).id, { address: true });
  await first.lock(true);
  await finish(first, second);

  const guest = await second.rematch();
  expect(guest.info.host).toBeNull();
  const host = await first.rematch();
  expect(await refusalOfJoin(url, { room: guest.key })).toBe('room-locked');
  await host.lock(false);
  expect(await refusalOfJoin(url, { room: guest.key }, from('203.0.113.9'))).toBe('banned');
  expect(await refusalOfJoin(url, { room: guest.key }, from('203.0.113.10'))).toBeUndefined();
});

it('passes the role of host on when the host never comes', async () => {
  const { url } = await startServer({ rematchSeconds: 1 }, register);
  const next = await (await played(url))[1].rematch();
  await expect.poll(() => next.info.host).toBe(next.playerId);
});

it('passes the hooks and the limit on new rooms', async () => {
  const { url, server } = await startServer({ maxRoomsPerMinute: 1 }, register);
  const [ada, bo] = await played(url);
  const stop = server.on('create', ({ rematchOf, refuse }) => refuse(`Not again after ${rematchOf}.`));
  await expect(ada.rematch()).rejects.toMatchObject({
    code: 'forbidden',
    message: `Not again after ${ada.id}.`,
  });
  stop();
  server.on('join', ({ player, refuse }) => player.name === 'Bo' && refuse('Not you.'));
  const next = await ada.rematch();
  await expect(bo.rematch()).rejects.toMatchObject({ code: 'join-refused' });
  await finish(next);
  await expect(next.rematch()).rejects.toMatchObject({ code: 'rate-limited' });
});

it("seats the host's bots again, with their level, and doubles none that the game adds", async () => {
  const join = (state, player, context) => {
    round.join(state, player, context);
    if (!context.isBot) context.addBot({ name: 'Dealer' });
  };
  const { url } = await startServer({}, (server) => server.register({ ...round, join }));
  const first = await (await clients(url))[0].create({ game: 'round' });
  await first.addBot({ level: 'hard' });
  const seats = [...first.players.values()].map(({ name }) => name);
  await finish(first);
  const next = await first.rematch();
  expect([...next.players.values()].map(({ name }) => name)).toEqual(seats);
  expect(seats).toHaveLength(2);
  await expect.poll(() => next.state.level).toBe('hard');
});

describe("of a queue's match", () => {
  async function duel(game, options = {}) {
    const { url } = await startServer(options, register);
    const players = await Promise.all(['Ada', 'Bo'].map((name) => sdkClient(url, { name, account: true })));
    const old = await Promise.all(players.map((client) => client.queue({ game, queue: 'duel' })));
    await finish(...old);
    return { url, old, players };
  }
  const teamsOf = ({ state }) => Object.fromEntries(state.seats.map(({ name, team }) => [name, team]));

  it('keeps the teams, takes no move and no stranger before all have come, and moves no rating', async () => {
    const { url, old, players } = await duel('round', { database: 'sqlite' });
    expect(old[0].info.match.rated).toBe(true);
    const bo = await old[1].rematch();
    await expect(bo.ask(END)).rejects.toMatchObject({ code: 'forbidden', message: /everyone has come/ });
    expect(await refusalOfJoin(url, { room: bo.key })).toBe('room-locked');
    const ada = await old[0].rematch();
    expect(teamsOf(ada)).toEqual(teamsOf(old[0]));
    expect(ada.state.match).toEqual({ queue: 'duel', teams: [1, 1] });
    expect(ada.info).toMatchObject({ host: null, maxPlayers: 2, match: { rated: false } });

    await bo.ask({ do: 'report', with: [{ ranking: [[ada.playerId], [bo.playerId]] }] });
    await expect.poll(async () => (await players[0].matches()).matches).toHaveLength(1);
    expect((await players[0].rating('round')).matches).toBe(0);
  });

  it('does not tick for one who waits, and closes when the time is up', async () => {
    const { old } = await duel('live-round', { rematchSeconds: 1.5 });
    const ada = await old[0].rematch();
    expect(await nextEvent(ada, 'removed')).toEqual({
      code: 'room-closed',
      message: 'Not everyone came for the rematch.',
    });
    expect(ada.state.steps).toBe(0);
  });

  it('is off when one who waits leaves, and can be asked for again', async () => {
    const { old } = await duel('live-round');
    const left = await old[0].rematch();
    await left.leave();
    const [ada, bo] = await Promise.all(old.map((room) => room.rematch()));
    expect([ada.id === bo.id, ada.id === left.id]).toEqual([true, false]);
    await nextEvent(ada, 'tick', ({ steps }) => steps > 0);
  });

  it('begins at once against a bot, and not at all if a player had left', async () => {
    const { url } = await startServer({}, register);
    const [ada, bo] = await clients(url, url);
    const solo = await ada.queue({ game: 'round', queue: 'solo' });
    await finish(solo);
    expect((await solo.rematch()).state.seats).toEqual(solo.state.seats);
    expect(solo.state.seats.map(({ isBot }) => isBot)).toEqual([false, true]);

    const old = await Promise.all([ada, bo].map((client) => client.queue({ game: 'round', queue: 'duel' })));
    await old[1].leave();
    await finish(old[0]);
    await expect(old[0].rematch()).rejects.toMatchObject({ code: 'room-closed', message: /has left/ });
  });
});

it("of a lasting room is that room's next game", async () => {
  const { url } = await keptServer({}, register);
  const [ada, bo] = await played(url, url, { lasting: true });
  const news = nextEvent(bo, 'rematch');
  const next = await ada.rematch();
  expect(next.info).toMatchObject({ key: ada.key, host: next.playerId });
  expect((await news).players).toMatchObject([{ name: 'Ada' }]);
  expect((await bo.rematch()).state.seats).toHaveLength(2);
});

describe.each([
  ['--keep-rooms', async () => []],
  ...(hasRedis ? [['Redis', async () => ['--redis', (await startRedis()).url]]] : []),
])('with %s', { tags: 'long' }, (_name, argsOf) => {
  it.each(['SIGTERM', 'SIGKILL'])(
    'it outlasts a reload, and a %s before and after the first has asked',
    async (signal) => {
      const kept = await keptNode(...(await argsOf()));
      const [ada, bo] = await Promise.all([kept.client(), kept.client()]);
      const first = await ada.create({ game: 'table' });
      const second = await bo.join(first.key);
      await finish(first, second);
      bo.close();

      await kept.restart(signal);
      const next = await first.rematch();
      await kept.restart(signal);
      const reloaded = await (await kept.client()).resume(second.resumeToken);
      expect((await nextEvent(reloaded, 'rematch')).players).toMatchObject([{ id: first.playerId }]);
      expect((await reloaded.rematch()).id).toBe(next.id);
      await expect.poll(() => [next.players.size, next.info.heldSeats]).toEqual([1, undefined]);
    },
  );
});
