import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Parser from 'tree-sitter';
import GDScript from 'tree-sitter-gdscript';
import { describe, expect, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { readPage } from '../docs/pages.js';
import { prefixProxy } from '../page/prefix-proxy.js';
import { cable } from '../support/cable.js';
import { countFrom } from '../support/match.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';
import { godot, godotClient, runGodot } from './godot.js';

const read = (version, name) =>
  readFileSync(join(root, `engines/godot${version}/addons/snakepit`, name), 'utf8');

const firstGame = readPage('docs/engines.md').blocks.find(({ language }) => language === 'gdscript').code;

describe('the add-on for Godot 4', () => {
  const parse = (text) => {
    const parser = new Parser();
    parser.setLanguage(GDScript);
    return parser.parse(text).rootNode;
  };

  test('parses', () => {
    expect(parse('func broken(:\n').hasError).toBe(true);
    expect(parse(firstGame).hasError).toBe(false);
    for (const name of ['snakepit.gd', 'json_writer.gd', 'key_file.gd', 'socket.gd'])
      expect(parse(read(4, name)).hasError, name).toBe(false);
  });

  test('is the node that runs in Godot 3, on a socket with the same functions', () => {
    for (const name of ['snakepit.gd', 'json_writer.gd', 'key_file.gd'])
      expect(read(4, name)).toBe(read(3, name));
    const functionsOf = (version) => read(version, 'socket.gd').match(/^(static )?func (_init|[a-z]).*/gm);
    expect(functionsOf(4)).toEqual(functionsOf(3));
  });
});

/** A Godot player behind a cable, and an SDK player, in one relay room. */
async function pair(options = {}) {
  const { url, port, server } = await startServer(options);
  const line = await cable(port);
  const room = await (await sdkClient(url, { name: 'Ada' })).create({ game: 'relay', tickRate: 60 });
  const heard = [];
  room.subscribe('n', (payload) => heard.push(payload));
  const engine = await godotClient(line.url);
  engine.call('join', room.key);
  await engine.nth('joined');
  return {
    url,
    server,
    line,
    room,
    heard,
    engine,
    payloads: () => engine.all('callback').map((args) => args[1]),
  };
}

describe.skipIf(!godot)('in Godot 3', () => {
  test('it makes a room, and sees and is seen by an SDK player, with the game paused too', async () => {
    const { url } = await startServer();
    const engine = await godotClient(url);
    engine.call('pause');
    engine.call('set', 'player_name', 'Zoë');
    engine.call('push', 1, 2);
    engine.call('create', { game: 'relay', tickRate: 60 });
    await engine.nth('joined');
    const [key, id] = [await engine.get('room_key'), await engine.get('player_id')];
    const room = await (await sdkClient(url, { name: 'Ada' })).join(key, { x: 5, y: 6 });
    expect(room.players.get(id)).toMatchObject({ name: 'Zoë', x: 1, y: 2 });
    expect(await engine.nth('player_joined')).toEqual([
      { id: room.playerId, name: 'Ada', position: '(5, 6)' },
    ]);

    room.push(7, 8.5);
    engine.call('push', 3.5, 4);
    expect(await nextEvent(room, 'playerMoved')).toMatchObject({ x: 3.5, y: 4 });
    expect(await engine.nth('player_moved')).toMatchObject([{ position: '(7, 8.5)' }]);

    const payload = { say: 'it\'s "on"\n\\ ü 🐍', list: [1, null, true], large: 1234567890123 };
    const heard = new Promise((resolve) => room.subscribe(100, resolve));
    engine.call('publish', 100, payload);
    expect(await heard).toEqual(payload);
    await room.publish('back', payload);
    expect(await engine.nth('callback')).toEqual(['back', payload, room.playerId]);

    await room.leave();
    expect(await engine.nth('player_left')).toMatchObject([{ id: room.playerId }]);
    expect(await engine.get('players')).toEqual({});
    expect(engine.all('refused')).toEqual([]);
  });

  test("the manual's first game finds another player by quick play, and draws it", async () => {
    const { url } = await startServer();
    const room = await (await sdkClient(url)).quickPlay({ game: 'relay', options: { tickRate: 30 } });
    const script = firstGame
      .replace('http://localhost:3000', url)
      .replace(/queue_redraw.*Godot 3: /, '')
      .replace(/(\t+)draw_circle\((player\["position"\]).*/, '$&\n$1printerr("drew ", $2)');
    const scene = `[gd_scene load_steps=2 format=2]
[ext_resource path="res://game.gd" type="Script" id=1]
[node name="Game" type="Node2D"]
script = ExtResource( 1 )
`;
    const { printed } = runGodot({ 'game.gd': script, 'game.tscn': scene }, [
      '--frame-delay',
      '10',
      'game.tscn',
    ]);
    await nextEvent(room, 'playerJoined');
    room.push(12, 34);
    await printed(/drew \(12, 34\)/);
    expect(room.players.size).toBe(1);
  });

  test('it plays snake by quick play, on a locked server under a path', async () => {
    const { port, server } = await startServer({ masterKey: 'master' });
    const engine = await godotClient((await prefixProxy(port, '/pit')).url);
    engine.call('quick_play');
    expect((await engine.nth('refused'))[0]).toBe('unauthorized');
    engine.call('set', 'token', server.createSession().token);
    engine.call('quick_play');
    engine.call('send', 'ready');
    await engine.nth('joined');
    const id = await engine.get('player_id');
    const own = () =>
      engine
        .all('tick')
        .at(-1)?.[0]
        .snakes.find((snake) => snake.id === id);
    await expect.poll(own).toBeDefined();
    let turn: string | undefined;
    // Among bots a snake may die before it has turned. The next one then tries.
    const hasTurned = () => {
      const snake = own();
      if (snake && turn) return snake.direction === turn;
      turn = snake && (['UP', 'DOWN'].includes(snake.direction) ? 'LEFT' : 'UP');
      if (turn) engine.call('input', turn);
      else engine.call('send', 'ready');
      return false;
    };
    await expect.poll(hasTurned, { interval: 100 }).toBe(true);
    engine.call('input', 'SIDEWAYS');
    expect((await engine.nth('refused', 2))[0]).toBe('bad-request');
  });

  test('no callback is lost or repeated, in either direction, when the link is cut', async () => {
    const { line, room, heard, engine, payloads } = await pair();
    let count = 0;
    async function exchange() {
      for (const number of countFrom(count + 1, 20)) {
        engine.call('publish', 'n', number);
        await room.publish('n', number);
      }
      count += 20;
    }
    await exchange();
    // The server gets Godot's messages, but Godot gets neither the answers nor the callbacks.
    line.loseAnswers();
    await exchange();
    await expect.poll(() => heard.length).toBe(40);
    line.cut();
    await engine.nth('resumed');
    line.unplug();
    await engine.nth('disconnected', 2);
    await exchange();
    engine.call('push', 9, 9);
    line.plugIn();
    await engine.nth('resumed', 2);
    // Nothing passes, and nothing says so.
    line.goSilent();
    await exchange();
    await engine.nth('resumed', 3);
    await exchange();

    await expect.poll(() => [heard.at(-1), payloads().at(-1)]).toEqual([100, 100]);
    expect([heard, payloads()]).toEqual([countFrom(1, 100), countFrom(1, 100)]);
    expect(room.players.get(await engine.get('player_id'))).toMatchObject({ x: 9, y: 9 });
    expect(['joined', 'player_joined', 'refused'].map((name) => engine.all(name).length)).toEqual([1, 1, 0]);
  });

  test('a large backlog arrives whole, and a burst keeps within the rate limit', {
    tags: 'long',
  }, async () => {
    const { server, line, room, heard, engine, payloads } = await pair({ maxEventsPerSecond: 100 });
    line.unplug();
    for (const number of countFrom(1, 3000))
      await server.publish(room.key, 'n', [number, 'x'.repeat(200)], { to: [...room.players.keys()][0] });
    for (const number of countFrom(1, 230)) engine.call('publish', 'n', number);
    line.plugIn();
    await expect.poll(() => [heard.length, payloads().length]).toEqual([230, 3000]);
    expect([heard, payloads().map(([number]) => number)]).toEqual([countFrom(1, 230), countFrom(1, 3000)]);
  });

  test("what Godot's JSON writer gets wrong reaches the server as JSON, and nothing holds the outbox up", async () => {
    const { url } = await startServer();
    const room = await (await sdkClient(url)).create({ game: 'relay' });
    const heard = [];
    room.subscribe('n', (payload) => heard.push(payload));
    const engine = await godotClient(url);
    engine.call('set', 'player_name', 'Zo\u0001ë\u000b');
    engine.call('quick_play', { room: room.key, data: 'x'.repeat(1_100_000) });
    engine.call('join', room.key);
    const controls = String.fromCharCode(...countFrom(1, 31));
    const payloads = [controls, { [controls]: '\\v \\\v "\u001b\\' }, 'half \ud83d, whole 🐍', 'a\u0000b'];
    for (const payload of payloads) engine.call('publish', 'n', payload);
    engine.call('publish_numbers', 'n');
    const numbers = { nan: null, list: [null, null, -1.5], text: 'nan "-inf' };
    await expect.poll(() => heard).toEqual([...payloads, numbers]);
    expect([...room.players.values()]).toMatchObject([{ name: 'Zoë' }]);
    expect(engine.all('refused').map(([code]) => code)).toEqual(['too-large']);
  });

  test('a refused join keeps the seat, and a publish goes to the room that it was made in', async () => {
    const { url, room, heard, engine } = await pair();
    const other = await (await sdkClient(url)).create({ game: 'relay' });
    const heardThere = new Promise((resolve) => other.subscribe('n', resolve));
    engine.call('join', 'AAAA-AAAA');
    engine.call('publish', 'n', 'x'.repeat(20_000));
    engine.call('publish', 'n', 'here');
    engine.call('join', other.key);
    engine.call('publish', 'n', 'there');
    expect(await heardThere).toBe('there');
    await expect.poll(() => [heard, room.players.size]).toEqual([['here'], 0]);
    await engine.nth('player_joined', 2);
    expect(engine.all('refused').map(([code]) => code)).toEqual(['no-such-room', 'too-large']);
    expect(Object.keys(await engine.get('players'))).toEqual([other.playerId]);
  });

  test('it is told when its seat is gone, and gives the seat up when it leaves, closes or is freed', async () => {
    const { url, room, engine } = await pair();
    await room.kick(await engine.get('player_id'));
    expect((await engine.nth('removed'))[0]).toBe('kicked');
    expect(await engine.get('room_key')).toBe('');
    for (const [index, method] of ['leave', 'close', 'free'].entries()) {
      if (method === 'free') engine.call('connect_to_server', url);
      engine.call('join', room.key);
      await engine.nth('joined', index + 2);
      await expect.poll(() => room.players.size).toBe(1);
      engine.call(method);
      await expect.poll(() => room.players.size, { message: method }).toBe(0);
    }
  });

  test.skipIf(!hasRedis)('it follows its room to another node', async () => {
    const { url: redis } = await startRedis();
    const [old, next] = [await startServer({ redis }), await startServer({ redis })];
    const line = await cable(old.port);
    const engine = await godotClient(line.url);
    engine.call('create', { game: 'relay' });
    await engine.nth('joined');
    await old.server.close();
    line.plugIn(next.port);
    await next.server.publish(await engine.get('room_key'), 'n', 1);
    expect(await engine.nth('callback')).toEqual(['n', 1, null]);
    expect(engine.all('resumed')).toHaveLength(1);
  });
});
