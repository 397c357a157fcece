import { describe, expect, test, vi } from 'vitest';
import { onEveryBackend } from '../support/backends.js';
import { cable } from '../support/cable.js';
import { newSqlite } from '../support/database.js';
import { http, nextEvent, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';
import { arena } from './arena.js';
import { casual, clientsAt, pairs, search, teamOf, withArena } from './searching.js';

const adminKey = 'an-admin-key-that-is-long-enough-for-it';
const duel = { game: 'arena', queue: 'duel' };

onEveryBackend('a queue', (start) => {
  test('seats a whole match before its first tick, in a private room that has no host', async () => {
    const { here, there } = await start({}, withArena);
    const [late, ...four] = await clientsAt([here, here, there, there, here]);
    const rooms = await Promise.all(four.map((client, data) => client.queue({ ...pairs, data })));
    expect(new Set(rooms.map(({ id }) => id)).size).toBe(1);
    expect(rooms.map(teamOf).sort()).toEqual([0, 0, 1, 1]);
    for (const [data, room] of rooms.entries()) {
      expect(room.state).toMatchObject({ atFirstTick: 4, match: { queue: 'pairs', teams: [2, 2] } });
      expect(room.state.players[room.playerId]).toMatchObject({ data, name: `P${data + 1}` });
      expect(room.players.size).toBe(3);
      expect(room.info).toMatchObject({ host: null, public: false, match: { rated: false } });
    }
    await expect(rooms[0].configure({})).rejects.toMatchObject({ code: 'forbidden' });
    await rooms[1].leave();
    await expect(late.join(rooms[0].key)).rejects.toMatchObject({ code: 'room-locked' });
    expect((await late.join(rooms[0].key, { spectate: true })).spectator).toBe(true);
  });

  test('puts the others back, in their rooms and with their wait, when admit or a hook refuses one', async () => {
    const events = [];
    const { here, there } = await start({}, (server) => {
      withArena(server);
      server.on('join', ({ data, refuse }) => data === 'barred' && refuse('Not today.'));
      for (const name of ['joined', 'leave', 'gameEnded'])
        server.on(name, ({ room }) => room.info.game === 'arena' && events.push(name));
    });
    const [patient, other] = await clientsAt([here, there]);
    const lounge = await patient.create({ game: 'relay' });
    const waiting = search(patient);
    await waiting.status(({ seconds }) => seconds >= 1);
    await expect(other.queue({ ...casual, data: 'unwelcome' })).rejects.toThrow('Not you.');
    await expect(other.queue({ ...casual, data: 'barred' })).rejects.toThrow('Not today.');
    expect((await waiting.status()).seconds).toBeGreaterThanOrEqual(1);
    expect([lounge.status, events]).toEqual(['connected', []]);
    expect((await other.queue(casual)).id).toBe((await waiting.room).id);
    expect([lounge.status, events]).toEqual(['closed', ['joined', 'joined']]);
  });

  test('leaves no seat behind when a cancel races the match', async () => {
    let onJoin = () => {};
    const { here, there } = await start({}, (server) => {
      withArena(server);
      server.on('join', () => onJoin());
    });
    const [steady, fickle] = await clientsAt([here, there]);
    const outcomes = new Set();
    for (const moment of ['at once', 'at a status', 'in a hook', 'in a slow hook']) {
      const waiting = search(steady);
      await waiting.status();
      const racing = search(fickle);
      onJoin = () => {
        if (moment.endsWith('hook')) racing.abort();
        return moment === 'in a slow hook' && racing.room.catch(() => {});
      };
      if (moment === 'at once') racing.abort();
      if (moment === 'at a status') racing.status().then(racing.abort);
      const raced = await racing.room.catch((error) => void expect(error.name).toBe('AbortError'));
      onJoin = () => {};
      outcomes.add(`${moment}: ${raced ? 'seated' : 'out'}`);
      const own = raced ?? (await fickle.queue(casual));
      expect([...(await waiting.room).players.keys()]).toEqual([own.playerId]);
    }
    expect([...outcomes]).toEqual(expect.arrayContaining(['at once: out', 'in a slow hook: out']));
  });

  test('has called a match off by the time that it answers a cancel', async () => {
    const { here, there } = await start({}, withArena);
    const players = await Promise.all([plainClient(here), plainClient(there)]);
    await Promise.all(players.map((player) => player.ask('queue', casual)));
    const found = await Promise.all(players.map((player) => player.first('match found')));
    await players[0].ask('leave queue');
    const answers = await Promise.all(players.map((player, index) => player.ask('join game', found[index])));
    expect(answers.map(({ error }) => error?.code)).toEqual(['no-such-room', 'no-such-room']);
  });

  test('keeps the wait through a lost link, and finds the same seat after a lost answer', async () => {
    let onJoined = () => {};
    const { there, ports } = await start({}, (server) => {
      withArena(server);
      server.on('join', () => onJoined());
    });
    const link = await cable(ports[0]);
    const [shaky, other] = await clientsAt([link.url, there]);
    const waiting = search(shaky);
    await waiting.status(({ seconds }) => seconds >= 1);
    link.cut();
    link.plugIn(ports[1]);
    expect(await waiting.status()).toSatisfy(({ waiting, seconds }) => waiting === 1 && seconds >= 1);

    let joins = 0;
    onJoined = () => ++joins === 2 && link.loseAnswers();
    const theirs = await other.queue(casual);
    link.cut();
    const own = await waiting.room;
    expect([own.id, ...theirs.players.keys()]).toEqual([theirs.id, own.playerId]);
  });

  test.each(['websocket', 'ws'])(
    'works with no SDK over %s, and gives a ticket one seat',
    async (transport) => {
      const { here, there } = await start({}, withArena);
      const connect = (url) => plainClient(url, { transports: [transport] });
      const [gone, first, second, again] = await Promise.all([here, here, there, there].map(connect));
      await gone.ask('queue', casual);
      const { ticket } = await first.ask('queue', casual);
      const off = first.ask('join game', await first.first('match found'));
      const nextFound = first.next('match found');
      gone.drop();
      expect((await off).error.code).toMatch(/match-off|no-such-room/);

      await second.ask('queue', casual);
      const [own] = await Promise.all([
        first.join(await nextFound),
        second.join(await second.first('match found')),
      ]);
      await again.ask('queue', { ...casual, ticket });
      expect((await again.join(await again.first('match found'))).playerId).toBe(own.playerId);

      await again.ask('input', 'win');
      await again.first('removed');
      await second.ask('queue', { ...casual, ticket });
      expect(await second.first('queue left')).toMatchObject({ code: 'room-closed', ticket });
    },
  );

  test('shows its length and wait to the operator, and in the metrics', async () => {
    const { here, there } = await start({ adminKey }, withArena);
    const clients = await clientsAt([here, there, there, here]);
    const searches = clients.slice(0, 3).map((client) => search(client, pairs));
    await searches[0].status(({ waiting }) => waiting === 3);
    const { queues } = (await http(`${here}/api/admin/stats`, { key: adminKey })).body;
    const figures = queues.find(({ queue }) => queue === 'pairs');
    expect(figures).toMatchObject({ game: 'arena', waiting: 3 });
    expect(figures.longestWait).toBeGreaterThan(0);
    const sumOf = async (name) => {
      let sum = 0;
      for (const url of new Set([here, there])) {
        const { body } = await http(`${url}/metrics`, { key: adminKey });
        sum += Number(new RegExp(`snakepit_queue_${name}{game="arena",queue="pairs"} (.+)`).exec(body)?.[1]);
      }
      return sum;
    };
    expect(await sumOf('players')).toBe(3);
    await clients[3].queue(pairs);
    await vi.waitFor(async () =>
      expect([await sumOf('players'), await sumOf('wait_seconds_count')]).toEqual([0, 4]),
    );
  });
});

describe('a queue in one process', () => {
  test('rates a whole match by its teams, and no match that has a bot or never began', async () => {
    const { url } = await startServer({ database: newSqlite().setting }, withArena);
    const clients = await clientsAt([url, url, url, url], { account: true });
    const [ada, bob] = clients;
    const ratingOf = (client) => client.rating('arena');
    await expect((await sdkClient(url)).queue(duel)).rejects.toThrow('needs an account');

    const waiting = search(ada, duel);
    await waiting.status();
    const twin = search(await sdkClient(url, { account: ada.account.key }), duel);
    await twin.status(({ waiting }) => waiting === 2);
    await expect(bob.queue({ ...duel, data: 'unwelcome' })).rejects.toThrow('Not you.');
    twin.abort();

    const practice = await ada.queue({ ...duel, queue: 'lonely' });
    await expect(waiting.room).rejects.toMatchObject({ code: 'replaced' });
    expect(practice.info.match.rated).toBe(false);
    expect(practice.state.atFirstTick).toBe(2);
    await vi.waitFor(() => expect(practice.state.levels).toEqual(['for 1000']), 5000);
    await practice.ask('win');
    await vi.waitFor(
      async () => expect((await ada.matches({ game: 'arena' })).matches).toHaveLength(1),
      5000,
    );
    expect(await ratingOf(ada)).toEqual({ value: 1000, matches: 0 });
    expect((await ada.leaderboard({ game: 'arena', board: 'joins' })).own.value).toBe(1);

    const rooms = await Promise.all(clients.map((client) => client.queue({ ...duel, queue: 'doubles' })));
    expect(rooms[0].info.match.rated).toBe(true);
    await rooms[0].ask('win');
    await vi.waitFor(async () => expect((await ratingOf(ada)).matches).toBe(1), 5000);
    const hasWon = await Promise.all(clients.map(async (client) => (await ratingOf(client)).value > 1000));
    expect(hasWon).toEqual(rooms.map((room) => teamOf(room) === teamOf(rooms[0])));
  });

  test('matches a rated queue by arrival where there are no accounts, and fills with bots on request', async () => {
    const { url } = await startServer({}, withArena);
    const [ada, bob] = await clientsAt([url, url]);
    const [room] = await Promise.all([ada.queue(duel), bob.queue(duel)]);
    expect(room.info.match.rated).toBe(false);
    const { state } = await ada.queue({ ...pairs, bots: true });
    const seats = Object.values(state.players).map(({ team, isBot }) => `${team} ${isBot}`);
    expect(seats).toEqual(['0 false', '0 true', '1 true', '1 true']);
  });

  test('refuses in plain words, and does not match again and again in a game that fails', async () => {
    const { url } = await startServer({}, (server) => {
      const queues = { casual: { teams: [1] } };
      const fail = () => {
        throw new Error('A secret.');
      };
      withArena(server);
      server.register({ ...arena, name: 'no-setup', queues, bot: undefined, setup: fail });
      server.register({ ...arena, name: 'no-join', queues, join: fail });
      const join = (state, player, context) => (context.isBot ? fail() : arena.join(state, player, context));
      server.register({ ...arena, name: 'no-bot-join', join });
    });
    const client = await sdkClient(url);
    const refusals = [
      [{ game: 'chess' }, 'there is no game "chess"'],
      [{ queue: 'toString' }, 'has no queue "toString"; it has duel, casual'],
      [{ queue: undefined }, 'queue: must be text'],
      [{ game: 'no-setup', bots: true }, 'has no bot'],
      [{ game: 'no-setup' }, 'Something went wrong'],
      [{ game: 'no-join' }, 'The game failed'],
      [{ game: 'no-bot-join', bots: true }, 'The game failed'],
    ];
    for (const [options, words] of refusals)
      await expect(client.queue({ ...casual, ...options })).rejects.toThrow(words);
    const waiting = search(client);
    await waiting.status();
    client.close();
    await expect(waiting.room).rejects.toMatchObject({ code: 'disconnected' });
  });

  test('outlasts the idle limit, and drops a player who never comes to the match', {
    tags: 'long',
  }, async () => {
    const { url } = await startServer({ idleSeconds: 1, emptySeconds: 1 }, withArena);
    const [ada, bob] = await clientsAt([url, url]);
    const absent = await plainClient(url);
    const waiting = search(ada);
    await absent.ask('queue', casual);
    expect(await absent.first('queue left')).toMatchObject({ code: 'unavailable' });
    expect((await waiting.status()).seconds).toBeGreaterThanOrEqual(5);
    expect((await bob.queue(casual)).id).toBe((await waiting.room).id);
  });

  test("plays snake's duel", async () => {
    const { url } = await startServer();
    const rooms = await Promise.all((await clientsAt([url, url])).map((one) => one.queue({ queue: 'duel' })));
    const { snakes } = await nextEvent(rooms[0], 'tick', ({ snakes }) => snakes.length === 2);
    expect(snakes.map(({ id }) => id).sort()).toEqual(rooms.map(({ playerId }) => playerId).sort());
  });
});
