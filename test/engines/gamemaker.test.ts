import { describe, expect, test } from 'vitest';
import { prefixProxy } from '../page/prefix-proxy.js';
import { cable } from '../support/cable.js';
import { countFrom } from '../support/match.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';
import { gameMaker } from './gamemaker.js';

const seated = (game) => expect.poll(() => game.instance.Connected).toBe(true);

/** Makes the game's own waits pass ten times as fast, until `isDone`. */
const hurry = (game, isDone) =>
  expect
    .poll(() => {
      game.skip(200);
      return isDone();
    })
    .toBe(true);

/** A GameMaker player behind a cable, and an SDK player in its room. */
async function pair(options = {}, runtime = {}) {
  const { url, port, server } = await startServer(options);
  const line = await cable(port);
  const game = gameMaker({ ServerUrl: line.url }, runtime);
  await seated(game);
  const room = await (await sdkClient(url)).join(game.instance.PrivateKey, { x: 5, y: 6 });
  const heard = [];
  room.subscribe(100, (struct) => heard.push(struct));
  await expect.poll(() => game.all('PlayerJoinedRoom')).toEqual([[room.playerId, 5, 6]]);
  return { url, server, line, game, room, heard };
}

describe('the MultiPlayer object, on stand-ins for the built-ins', () => {
  test('makes a relay room, and exchanges positions and structs with an SDK player', async () => {
    const { game, room, heard } = await pair();
    const { instance } = game;
    expect([room.info.game, room.id]).toEqual(['relay', instance.RoomID]);
    game.MultiPlayerPush(instance.PlayerID, 10, 20.5);
    expect(await nextEvent(room, 'playerMoved')).toMatchObject({ id: instance.PlayerID, x: 10, y: 20.5 });
    room.push(7, 8);
    await expect
      .poll(() => [instance.CurrentPlayerIDs, instance.CurrentPlayerXs, instance.CurrentPlayerYs])
      .toEqual([[room.playerId], [7], [8]]);

    game.SendStruct("{ 'CallBackID':'100', 'say':'it's ü' }");
    game.SendStruct({ CallBackID: 100, dir: 90 });
    await expect
      .poll(() => heard)
      .toEqual([
        { CallBackID: '100', say: "it's ü" },
        { CallBackID: 100, dir: 90 },
      ]);
    expect(game.sent.filter((text) => !text.includes('"echo"'))).toEqual([
      '{ "args": [ { "create": { "game": "relay", "tickRate": 30.0 }, "x": 0.0, "y": 0.0 } ], "event": "join game", "id": "join" }',
      '{ "args": [ 10.0, 20.5 ], "event": "push", "id": null }',
      `{ "args": [ "{ 'CallBackID':'100', 'say':'it's ü' }", 1.0 ], "event": "send struct", "id": 1.0 }`,
      '{ "args": [ "{ \\"CallBackID\\": 100.0, \\"dir\\": 90.0 }", 2.0 ], "event": "send struct", "id": 2.0 }',
    ]);

    await room.publish(100, 'not a struct');
    await room.publish(105, {});
    for (const id of countFrom(100, 5)) await room.sendStruct({ CallBackID: id, say: '🐍' });
    await room.leave();
    await expect.poll(() => game.all('PlayerLeftRoom')).toEqual([[room.playerId]]);
    for (const id of countFrom(100, 5))
      expect(game.all(`CallBack${id}`)).toEqual([[{ CallBackID: id, say: '🐍' }]]);
    expect([instance.CurrentPlayerIDs, instance.CurrentPlayerXs, instance.LastError]).toEqual([[], [], '']);
  });

  test('has its three functions as methods too', async () => {
    const { url, game, room, heard } = await pair();
    const { instance } = game;
    instance.MultiPlayerPush(instance.PlayerID, 1, 2);
    instance.SendStruct({ CallBackID: 100 });
    await expect
      .poll(() => [heard, room.players.get(instance.PlayerID).x])
      .toEqual([[{ CallBackID: 100 }], 1]);
    const other = await (await sdkClient(url)).create({ game: 'relay' });
    instance.ChangeRooms(other.key);
    await expect.poll(() => instance.RoomID).toBe(other.id);
  });

  test('gives callbacks a ds_map when it is told to, and frees it afterwards', async () => {
    const angles = [];
    const callbacks = {
      CallBack100: (map) => angles.push(game.held.has(map) && map.get('angle')),
      // As a callback that calls ds_map_destroy itself.
      CallBack101: (map) => game.held.delete(map),
    };
    const { game, room } = await pair({}, { callbacks });
    game.instance.CallbacksGetMaps = true;
    for (const CallBackID of [101, 105, 100]) await room.sendStruct({ CallBackID, angle: 90 });
    await expect.poll(() => angles).toEqual([90]);
    expect(game.held.size).toBe(0);
  });

  test.each([false, true])(
    'sends any text whole, and skips a struct that is too large (HTML5: %s)',
    async (isHtml5) => {
      const { game, heard } = await pair({}, { isHtml5 });
      // U+D7A3 begins with the same byte as half an emoji.
      const says = ['🐍', `\\🐍 ü 힣 ${'😀\u{10ffff}'.repeat(100)}`];
      game.SendStruct({ CallBackID: 100, say: 'x'.repeat(2_000_000) });
      for (const say of says) game.SendStruct({ CallBackID: 100, say });
      game.SendStruct("{ 'CallBackID':'100', 'say':'🐍' }");
      await expect.poll(() => heard.map(({ say }) => say)).toEqual([...says, '🐍']);
      expect([game.instance.LastError, game.held.size]).toEqual([
        'A struct may have at most 16384 bytes.',
        0,
      ]);
    },
  );

  test('changes rooms, stays where it is after a wrong key, and leaves when the game ends', async () => {
    const { url, game, room } = await pair();
    const other = gameMaker({ ServerUrl: url });
    other.ChangeRooms('AAAA-AAAA');
    await seated(other);
    expect(other.instance.LastError).toContain('no room');
    game.SendStruct('no struct');
    await expect.poll(() => game.instance.LastError).toContain("doesn't parse");
    game.ChangeRooms('AAAA-AAAA');
    await expect.poll(() => game.instance.LastError).toContain('no room');
    expect(game.instance.PrivateKey).toBe(room.key);

    game.ChangeRooms(other.instance.PrivateKey);
    game.SendStruct({ CallBackID: 101 });
    await expect.poll(() => other.all('CallBack101')).toHaveLength(1);
    expect(game.all('PlayerLeftRoom')).toEqual([[room.playerId]]);
    expect(game.instance.CurrentPlayerIDs).toEqual([other.instance.PlayerID]);
    game.end();
    await expect.poll(() => other.all('PlayerLeftRoom')).toEqual([[game.instance.PlayerID]]);
  });

  test('resumes by itself, with no struct lost or repeated', async () => {
    const { line, game, room, heard } = await pair();
    const { PlayerID } = game.instance;
    let count = 0;
    async function exchange() {
      for (const number of countFrom(count + 1, 10)) {
        game.SendStruct({ CallBackID: 100, number });
        await room.sendStruct({ CallBackID: 100, number });
      }
      count += 10;
    }
    const isCaughtUp = () => heard.length === count && game.all('CallBack100').length === count;
    await exchange();
    // The client gives this connection up while the server still hears it.
    line.loseAnswers();
    await exchange();
    await hurry(game, () => !game.instance.Connected);
    line.unplug();
    await exchange();
    line.plugIn();
    await hurry(game, isCaughtUp);
    line.goSilent();
    await exchange();
    await hurry(game, isCaughtUp);
    for (const structs of [heard, game.all('CallBack100').flat()])
      expect(structs.map(({ number }) => number)).toEqual(countFrom(1, 40));
    expect([game.instance.PlayerID, game.all('PlayerJoinedRoom').length]).toEqual([PlayerID, 1]);
  });

  test('goes back by the key when its seat has run out, and makes a new room when its room closes', async () => {
    const { server, line, game, room } = await pair({ resumeSeconds: 0.1 });
    const { instance } = game;
    line.unplug();
    await nextEvent(room, 'playerLeft');
    line.plugIn();
    await hurry(game, () => room.players.has(instance.PlayerID));
    await server.closeRoom(room.key);
    await expect.poll(() => instance.Connected && instance.PrivateKey !== room.key).toBe(true);
    expect(instance.CurrentPlayerIDs).toEqual([]);
  });

  test('gets into a locked server under a path with MasterKey or Token, and says what is wrong without', async () => {
    const { port, server } = await startServer({ masterKey: 'master' });
    const ServerUrl = (await prefixProxy(port, '/pit')).url;
    await seated(gameMaker({ ServerUrl, MasterKey: 'master' }));
    await seated(gameMaker({ ServerUrl: (await startServer()).url, MasterKey: 'not needed' }));
    const [wrongKey, noToken] = [gameMaker({ ServerUrl, MasterKey: 'wrong' }), gameMaker({ ServerUrl })];
    await expect.poll(() => wrongKey.instance.LastError).toContain('401');
    await expect.poll(() => noToken.instance.LastError).toContain('session token');
    noToken.instance.Token = server.createSession().token;
    await hurry(noToken, () => noToken.instance.Connected);
  });

  test.each([
    ['localhost:3000', 'ws://localhost/ws', 3000, 'http://localhost:3000/'],
    ['https://example.com/a/b/', 'wss://example.com/a/b/ws', 443, 'https://example.com/a/b/'],
    ['wss://example.com:8443/game', 'wss://example.com/game/ws', 8443, 'https://example.com:8443/game/'],
    ['http://[::1]', 'ws://[::1]/ws', 80, 'http://[::1]/'],
  ])('reads the address %s', (ServerUrl, url, port, base) => {
    const game = gameMaker({ ServerUrl });
    // Before its first step, so that it connects nowhere.
    game.end();
    expect(game.instance.net_address()).toMatchObject({ url, port, base });
  });
});
