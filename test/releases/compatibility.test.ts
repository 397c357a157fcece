import { copyFileSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { buildRelease, hasRelease, RELEASES } from '../../scripts/release.js';
import { testGame } from '../../server/index.js';
import { flowersIn, registerMeadow } from '../sight/meadow.js';
import { DIRECTIONS, snake } from '../snake/picture.js';
import { cable } from '../support/cable.js';
import { chatter, countFrom, ENDLESS, expectHeard, playOn, spawn, watch } from '../support/match.js';
import { launch, startNode } from '../support/process.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { seat } from '../support/seats.js';
import { nextEvent, scratchFolder, sdkClient, startServer } from '../support/server.js';

describe.each(RELEASES)('release $version', ({ version, commit }) => {
  const withHistory = test.skipIf(!hasRelease(commit));
  let folder: string;
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'snakepit-release-'));
    if (hasRelease(commit)) buildRelease(commit, folder);
  }, 120_000);
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  async function oldClient(url) {
    const client = await (await import(join(folder, 'dist/client/sdk/index.js'))).connect(url);
    onTestFinished(() => client.close());
    return client;
  }

  async function oldNode(args = [], dataDir = scratchFolder()) {
    const place = ['--port', '0', '--host', '127.0.0.1', '--data-dir', dataDir];
    const node = launch(process.execPath, [join(folder, 'dist/server/cli/main.js'), ...place, ...args]);
    const [, url] = await node.printed(/Local: +(\S+)\n/);
    return { ...node, url, port: Number(new URL(url).port) };
  }

  /** The room's state is what a plain client is told for the same tick. */
  async function expectTrueState(room, url) {
    const plain = await seat(url, { room: room.key, spectate: true });
    const { tick } = await plain.next('tick');
    const state = await nextEvent(room, 'tick', (later) => later.tick > tick + 3);
    expect(state).toEqual(await plain.first('tick', (same) => same.tick === state.tick));
  }

  withHistory("its SDK plays snake on today's server, through a cut link", async () => {
    const { url, port } = await startServer();
    const line = await cable(port);
    const old = await (await oldClient(line.url)).create({ ...ENDLESS, bots: 2, tickRate: 30 });
    const recent = await (await sdkClient(url)).join(old.key);
    await spawn(old);
    const seen = watch(old);
    const stop = chatter(recent);
    await playOn(old);
    line.cut();
    await nextEvent(old, 'status', (status) => status === 'connected');
    await expectHeard(seen, await stop());
    await expectTrueState(old, url);

    const removal = nextEvent(recent, 'removed');
    await old.kick(recent.playerId);
    expect((await removal).code).toBe('kicked');
  });

  withHistory('its SDK gets what is in sight', async () => {
    const { url } = await startServer({}, registerMeadow);
    const old = await (await oldClient(url)).create({ game: 'meadow' });
    for (const x of [10, 20, 30]) old.input({ x });
    const state = await nextEvent(old, 'tick', ({ steps }) => steps === 3);
    expect(flowersIn(state)).toEqual([1, 2, 3, 4, 5]);
  });

  withHistory('its SDK follows a round with teams', async () => {
    const { url } = await startServer();
    const options = { mode: 'rounds', teams: 2, bots: 3, width: 14, height: 14, tickRate: 30 };
    const host = await (await sdkClient(url)).create(options);
    const old = await (await oldClient(url)).join(host.key);
    // The host may have had ticks that are still on their way to the other.
    const since = host.state.tick;
    const states = [old, host].map((room) => {
      const seen = new Map();
      const withoutTeams = (key, value) => (key === 'team' ? undefined : value);
      room.on('tick', (state) => seen.set(state.tick, JSON.parse(JSON.stringify(state, withoutTeams))));
      return seen;
    });
    old.ready();
    await host.ask({ team: 1 });
    await host.ask({ shuffle: true });
    await host.start();
    const { tick } = await nextEvent(old, 'tick', ({ match }) => match.phase === 'over');
    await nextEvent(host, 'tick', (state) => state.tick > tick);
    expect(states[0].size).toBeGreaterThan(90);
    for (const [at, state] of states[0]) if (at > since) expect(state).toEqual(states[1].get(at));
  });

  test.skipIf(version === '0.1' || !hasRelease(commit))(
    'a seed gives the same game of snake',
    { tags: 'long' },
    async () => {
      const { createSnakeGame } = await import(join(folder, 'dist/server/snake/index.js'));
      const oldKit = await import(join(folder, 'dist/server/index.js'));
      for (const mode of ['arena', 'rounds', 'battlesnake']) {
        for (const [seed, botLevel] of ['easy', 'medium', 'hard'].entries()) {
          const options = {
            mode,
            botLevel,
            seed,
            bots: 3,
            width: 11,
            height: 11,
            wrap: seed === 1,
            tickRate: 2,
          };
          const games = [createSnakeGame({ maxBots: 16 }), snake];
          const [old, recent] = [oldKit.testGame, testGame].map((kit, index) => {
            const room = kit(games[index], options);
            const story = [];
            room.join('a');
            for (let tick = 0; tick < 500; tick++) {
              if (tick % 70 === 5) room.join(`guest${(tick - 5) / 70}`);
              if (tick % 70 === 60) room.leave(`guest${(tick - 60) / 70}`);
              if (tick % 9 === 0) room.ready('a');
              room.input('a', DIRECTIONS[(tick >> 1) % 4]);
              story.push(JSON.stringify(room.step()), games[index].customFrames(room.state));
            }
            return { story, events: room.events, deaths: room.deaths };
          });
          expect(recent.deaths.length).toBeGreaterThan(0);
          expect(recent).toEqual(old);
        }
      }
    },
  );

  withHistory("its pong.js runs on today's package, for its SDK and for today's", async () => {
    const project = scratchFolder();
    mkdirSync(join(project, 'node_modules'));
    symlinkSync(root, join(project, 'node_modules/snakepit'), 'junction');
    symlinkSync(join(root, 'node_modules/zod'), join(project, 'node_modules/zod'), 'junction');
    copyFileSync(join(folder, 'examples/pong.js'), join(project, 'pong.mjs'));
    const { url } = await startNode(['--plugin', join(project, 'pong.mjs')]);

    const old = await (await oldClient(url)).create({ game: 'pong', tickRate: 60, points: 21 });
    const recent = await (await sdkClient(url)).join(old.key);
    const { ball } = await nextEvent(recent, 'tick');
    await nextEvent(old, 'tick', (state) => state.ball.x !== ball.x);
    const refusal = nextEvent(old, 'refused');
    old.input('sideways');
    expect((await refusal).code).toBe('bad-request');
    for (const room of [old, recent]) await expectTrueState(room, url);
  });

  withHistory("today's SDK plays on its node, and refuses what that node lacks", async () => {
    const { url } = await oldNode();
    const client = await sdkClient(url);
    const room = await client.create({ ...ENDLESS, public: true, tickRate: 30 });
    await expectTrueState(room, url);
    if (version === '0.1') {
      for (const command of [room.ask('UP'), room.lock(true)])
        await expect(command).rejects.toMatchObject({ code: 'unsupported' });
      await expect(client.quickPlay({ game: 'relay' })).rejects.toMatchObject({ code: 'bad-request' });
    } else {
      await room.lock(true);
      await expect((await sdkClient(url)).join(room.key)).rejects.toMatchObject({ code: 'room-locked' });
    }
    expect([await client.rooms({ game: 'relay' }), room.status]).toEqual([[], 'connected']);
    await room.leave();
    expect(room.status).toBe('closed');
  });

  // Release 0.1 kept no rooms on a disk.
  if (version !== '0.1')
    withHistory.each(['SIGTERM', 'SIGKILL'])(
      "a room that its node kept on a disk goes on after %s, on today's",
      { tags: 'long' },
      async (signal) => {
        const dataDir = scratchFolder();
        const before = await oldNode(['--keep-rooms'], dataDir);
        const line = await cable(before.port);
        const old = await (await oldClient(line.url)).create(ENDLESS);
        const recent = await (await sdkClient(line.url)).join(old.key);
        const seen = watch(recent);
        const stop = chatter(old);
        await playOn(old);
        const back = [old, recent].map((room) => nextEvent(room, 'status', (now) => now === 'connected'));
        before.child.kill(signal);
        await before.exited;
        const after = await startNode(['--keep-rooms', '--data-dir', dataDir]);
        line.plugIn(after.port);
        await Promise.all(back);

        await expectHeard(seen, await stop());
        expect(recent.info.host).toBe(old.playerId);
        for (const room of [old, recent]) await expectTrueState(room, after.url);
      },
    );

  if (version !== '0.1')
    test.skipIf(!hasRelease(commit) || !hasRedis)(
      "a ban that its node made can be lifted once the room is on today's, and is refused until then",
      async () => {
        const { url: redis } = await startRedis();
        const [before, after] = await Promise.all([oldNode(['--redis', redis]), startServer({ redis })]);
        const { key, hostKey } = await (await oldClient(before.url)).create({ game: 'relay', lasting: true });
        const host = await (await sdkClient(after.url)).join(key, { hostKey });
        const troll = await sdkClient(after.url);
        await host.ban((await troll.join(key)).playerId);
        for (const command of ['bans', 'closeRoom'])
          await expect(host[command]()).rejects.toMatchObject({ code: 'unsupported' });

        const back = nextEvent(host, 'status', (status) => status === 'connected');
        before.child.kill('SIGTERM');
        await back;
        const bans = await host.bans();
        expect(bans).toMatchObject([{ name: 'Unknown', byAddress: false }]);
        await host.unban(bans[0].id);
        expect((await troll.join(key)).id).toBe(host.id);
      },
    );

  test.skipIf(!hasRelease(commit) || !hasRedis)(
    "a rolling deploy from its node to today's loses no tick or callback, for either SDK on either node",
    { tags: 'long', timeout: 90_000 },
    async () => {
      const { url: redis } = await startRedis();
      const [before, after] = await Promise.all([oldNode(['--redis', redis]), startNode(['--redis', redis])]);
      const rooms = [];
      for (const owner of [before, after]) {
        let key: string | undefined;
        for (const node of [owner, owner === before ? after : before]) {
          for (const connect of [oldClient, sdkClient]) {
            const line = await cable(node.port);
            const client = await connect(line.url);
            const room = await (key ? client.join(key) : client.create(ENDLESS));
            key = room.key;
            await spawn(room);
            line.plugIn(after.port);
            rooms.push(room);
          }
        }
      }
      const seen = rooms.map(watch);
      const stops = [chatter(rooms[0]), chatter(rooms[4])];
      await playOn(rooms[0]);
      before.child.kill('SIGTERM');
      expect(await before.exited).toMatchObject({ code: 0 });
      await Promise.all(rooms.map((room) => playOn(room)));

      const sent = await Promise.all(stops.map((stop) => stop()));
      for (const [index, one] of seen.entries()) {
        if (index % 4 > 0) await expectHeard(one, sent[Math.floor(index / 4)]);
        expect(one.ticks).toEqual(countFrom(one.ticks[0], one.ticks.length));
        expect(one.room.state.snakes).toHaveLength(4);
      }
      await Promise.all(rooms.map((room) => expectTrueState(room, after.url)));
    },
  );
});
