import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { keyOfSubject, subjectOfKey } from '../../server/watchdog/cells.js';
import { randomRoomKey } from '../../shared/room-key.js';
import { metric, playOn } from '../support/match.js';
import { launch } from '../support/process.js';
import { scratchFolder, sdkClient } from '../support/server.js';
import { breakRoom, logOf, STUCK_GAMES, stickyNode, stickyRoom, timesStuck } from './support.js';

const stopsOf = (node) => logOf(node).filter(({ msg }) => msg.includes('was stopped'));
const gameError = (name) => ({
  code: 'game-error',
  message: expect.stringContaining(`${name} function of the game "sticky"`),
});

/** A program of a user's own, around `createServer`. */
async function embedded(flags = []) {
  const program = `
    import { createServer } from 'snakepit/server';
    import { sticky } from ${JSON.stringify(STUCK_GAMES)};
    const server = createServer({ port: 0, host: '127.0.0.1', maxCallSeconds: 1, dataDir: ${JSON.stringify(scratchFolder())} });
    server.register(sticky);
    console.log('At', (await server.listen()).url);`;
  const app = launch(process.execPath, [...flags, '--input-type=module', '-e', program]);
  return { ...app, url: (await app.printed(/At (\S+)\n/))[1] };
}

test("a room's key passes through a number whole", () => {
  const keys = ['0000-0000', 'ZZZZ-ZZZZ', randomRoomKey()];
  expect(keys.map(subjectOfKey).every((subject) => subject > 0)).toBe(true);
  expect(keys.map(subjectOfKey).map(keyOfSubject)).toEqual(keys);
});

describe('a call that never returns', { tags: 'long', timeout: 120_000 }, () => {
  test('is stopped however it loops, and closes only its own room', async () => {
    const ways = ['empty', 'catching', 'sorting', 'recursing', 'regex', 'waiting'];
    const node = await stickyNode(1);
    const innocent = await stickyRoom(node);
    for (const [index, way] of ways.entries()) {
      const room = await stickyRoom(node);
      expect(await breakRoom(room, { way }), way).toEqual(gameError('input'));
      expect(await innocent.ask({})).toBe(index + 1);
    }
    await expect.poll(() => node.output.stdout.match(/closed as game-error/g)).toHaveLength(ways.length);
    const place = expect.stringMatching(/at stick \(.*stuck-games\.js:\d+/);
    expect(stopsOf(node)[1]).toMatchObject({
      level: 'error',
      game: 'sticky',
      function: 'input',
      stack: place,
    });
    expect(await metric(node, 'stopped_calls_total{game="sticky"}')).toBe(ways.length);
  });

  test('is stopped in every function of a game', async () => {
    const node = await stickyNode(1);
    const inRoom = ['step', 'view', 'viewFor', 'bot'];
    for (const where of inRoom)
      expect(await breakRoom(await stickyRoom(node), { where })).toEqual(gameError(where));

    const { key } = await stickyRoom(node);
    const client = await sdkClient(node.url);
    await expect(client.join(key, { data: { where: 'admit' } })).rejects.toBeDefined();
    await expect(client.join(key)).rejects.toMatchObject({ code: 'no-such-room' });
    // The second time, it is refused without a call.
    for (const where of ['options', 'setup', 'options', 'setup'])
      await expect(client.create({ game: 'sticky', where })).rejects.toMatchObject(gameError(where));
    await playOn(await client.create({ game: 'sticky' }));
    expect(stopsOf(node).map((line) => line.function)).toEqual([...inRoom, 'admit', 'options', 'setup']);
  });

  test('leaves no kept room to hang the next start, whether it was stopped or ended the process', async () => {
    const args = ['--keep-rooms', '--data-dir', scratchFolder()];
    const first = await stickyNode(1, args);
    const rooms = await Promise.all([1, 2, 3, 4].map(() => stickyRoom(first)));
    const [stopped, fatal, migrating, innocent] = rooms;
    await Promise.all([innocent.ask({}), migrating.ask({ where: 'migrate' })]);
    expect(await breakRoom(stopped, { where: 'storedState.save' })).toMatchObject({ code: 'game-error' });
    const told = breakRoom(fatal, { way: 'native' });
    expect(await first.exited).toMatchObject({ signal: 'SIGKILL' });
    expect(logOf(first).at(-1)).toMatchObject({
      game: 'sticky',
      function: 'input',
      msg: expect.stringContaining('the process ends'),
    });

    const second = await stickyNode(1, [...args, '--port', String(first.port)], { STICKY_VERSION: '2' });
    expect(await told).toMatchObject({ code: 'game-error' });
    expect(await innocent.ask({})).toBe(2);
    const client = await sdkClient(second.url);
    for (const { key } of [stopped, fatal, migrating])
      await expect(client.join(key)).rejects.toMatchObject({ code: 'no-such-room' });
    expect(stopsOf(second).map((line) => line.function)).toEqual(['migrate']);
    expect(timesStuck(second)).toBe(1);
  });

  test("is stopped in a user's own program, which is never ended", async () => {
    const app = await embedded();
    expect(await breakRoom(await stickyRoom(app), { way: 'counting' })).toEqual(gameError('input'));
    void breakRoom(await stickyRoom(app), { way: 'async' });
    await app.printed(/can't be stopped, so the process hangs/);
    app.child.kill('SIGTERM');
    expect(await app.exited).toMatchObject({ signal: 'SIGTERM' });
  });
});

describe('no room is closed', { tags: 'long' }, () => {
  test('for the time that its process was suspended', async () => {
    const node = await stickyNode(2);
    const answer = (await stickyRoom(node)).ask({ slowMs: 800 });
    await node.printed(/being slow/);
    node.child.kill('SIGSTOP');
    await delay(2500);
    node.child.kill('SIGCONT');
    expect(await answer).toBe(1);
    expect(stopsOf(node)).toEqual([]);
  });

  test("for the time at a debugger's breakpoint", async () => {
    const app = await embedded(['--inspect=127.0.0.1:0']);
    const socket = new WebSocket((await app.printed(/ws:\S+/))[0]);
    onTestFinished(() => socket.terminate());
    const heard = [];
    socket.on('message', (text) => heard.push(JSON.parse(text)));
    await once(socket, 'open');
    socket.send(JSON.stringify({ id: 1, method: 'Debugger.enable' }));
    await expect.poll(() => heard.some(({ id }) => id === 1)).toBe(true);
    const answer = (await stickyRoom(app)).ask({ breaks: true });
    await expect.poll(() => heard.some(({ method }) => method === 'Debugger.paused')).toBe(true);
    await delay(2500);
    socket.send(JSON.stringify({ id: 2, method: 'Debugger.resume' }));
    expect(await answer).toBe(1);
    expect(stopsOf(app)).toEqual([]);
  });

  test('where no thread may start, which the log says', async () => {
    const permission = process.allowedNodeEnvironmentFlags.has('--permission')
      ? '--permission'
      : '--experimental-permission';
    const net = process.allowedNodeEnvironmentFlags.has('--allow-net') ? ['--allow-net'] : [];
    const app = await embedded([permission, '--allow-fs-read=*', '--allow-fs-write=*', ...net]);
    await app.printed(/The watchdog can't run/);
    expect(await (await stickyRoom(app)).ask({})).toBe(1);
  });
});
