import { runInNewContext } from 'node:vm';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { playOn } from '../support/match.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';
import { plainClient } from '../support/socket.js';

/** Changes everything that can be reached from the value. */
function vandalise(value) {
  if (typeof value !== 'object' || value === null) return;
  for (const [key, field] of Object.entries(value)) {
    vandalise(field);
    value[key] = 'vandalised';
  }
  if (Array.isArray(value)) value.length = 0;
}

async function pair(options = { game: 'relay' }) {
  const { url } = await startServer();
  const client = await sdkClient(url, { name: 'Ada' });
  const ada = await client.create(options);
  const joined = nextEvent(ada, 'playerJoined');
  const bob = await (await sdkClient(url, { name: 'Bob' })).join(ada.key);
  return { url, client, ada, bob, bobAtAda: await joined };
}

describe('what a program does to what it was given changes nothing that it gets later', () => {
  test('states', async () => {
    const { url, ada } = await pair({ tickRate: 60, bots: 4, width: 12, height: 12 });
    const plain = await plainClient(url);
    await plain.join({ room: ada.key, spectate: true });
    await playOn(ada);
    const texts = [];
    vandalise(ada.state);
    ada.on('tick', vandalise);
    ada.on('tick', (state) => {
      texts.push(JSON.stringify(state), JSON.stringify(ada.state));
      for (const given of [ada.state, ada.smooth(), ada.ahead, ada.moment().to, ada.clock]) vandalise(given);
    });
    ada.predict();
    await playOn(ada, 20);
    const seen = texts.map((text) => JSON.parse(text));
    await plain.first('tick', ({ tick }) => tick === seen.at(-1).tick);
    expect(seen).toEqual(seen.map(({ tick }) => plain.all('tick').find((state) => state.tick === tick)));
  });

  test('players, whose objects stay current and keep the fields that it adds', async () => {
    const { ada, bob, bobAtAda } = await pair();
    const expected = { id: bob.playerId, name: 'Bob', x: 0, y: 0, sprite: 1 };
    vandalise(bobAtAda);
    bobAtAda.sprite = 1;
    ada.players.clear();
    ada.players.set('ghost', {});
    expect([...ada.players]).toEqual([[bob.playerId, expected]]);

    Object.assign(bobAtAda, { x: 3, y: 4, name: 'Eve' });
    bob.push(3, 4);
    expect(await nextEvent(ada, 'playerMoved')).toBe(bobAtAda);
    expect(bobAtAda).toEqual({ ...expected, x: 3, y: 4 });
    ada.players.delete(bob.playerId);
    bob.leave();
    expect(await nextEvent(ada, 'playerLeft')).toBe(bobAtAda);
  });

  test("callbacks' payloads, channels' messages and the room's info", async () => {
    const { client, ada, bob } = await pair();
    const heard = [];
    const hear = (value) => {
      heard.push(JSON.stringify(value));
      vandalise(value);
    };
    for (const owner of [ada, ada, client]) owner.subscribe('list', hear);
    for (const _ of [1, 2]) ada.channel('lists').on('message', hear);
    const { key } = ada;
    vandalise(ada.info);
    await bob.publish('list', { items: [1] });
    bob.channel('lists').send({ items: [1] });
    await expect.poll(() => heard).toEqual(Array(5).fill('{"items":[1]}'));
    expect(ada.key).toBe(key);
  });

  test('nor does changing the options of a join that is still to be sent', async () => {
    const { client } = await pair();
    const options = { game: 'relay', maxPlayers: 3 };
    const created = client.create(options);
    vandalise(options);
    expect((await created).info.maxPlayers).toBe(3);
  });
});

describe('no promise that a program leaves alone is an unhandled rejection', () => {
  function reports() {
    const report = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => report.mockRestore());
    return report;
  }

  test("a command's refusal comes as an event, unless it is awaited", async () => {
    const { ada, bob } = await pair();
    const refused = [];
    bob.on('refused', ({ code }) => refused.push(code));
    await expect(bob.kick(ada.playerId)).rejects.toMatchObject({ code: 'forbidden' });
    await bob.configure({}).catch(() => {});
    await bob.leave();
    const commands =
      'ask kick ban bans unban closeRoom lock rekey watchKey makeHost start allowChat configure setProfile members';
    const names = [...commands.split(' '), 'publish', 'sendStruct'];
    for (const name of names) bob[name]('x');
    await expect.poll(() => refused).toEqual(names.map(() => 'not-in-room'));
  });

  test('voice that cannot start is reported', async () => {
    const { ada } = await pair();
    const report = reports();
    ada.voice.start();
    await expect.poll(() => report.mock.calls[0]?.[1].code).toBe('unsupported');
  });

  test.each([
    ['throws', () => JSON.parse('{')],
    ['rejects', async () => JSON.parse('{')],
  ])('an `advance` that %s is reported, and the ticks go on', async (_, advance) => {
    const { ada } = await pair({ tickRate: 60 });
    const report = reports();
    ada.predict(advance);
    await nextEvent(ada, 'tick', ({ tick }) => ada.ahead.tick > tick);
    await playOn(ada);
    expect(report.mock.calls[0][1]).toBe('predict');
  });

  test('an async decoder gives way to whole states', async () => {
    const { url, ada } = await pair({ tickRate: 60 });
    const codecs = { snake: () => async () => JSON.parse('{') };
    const room = await (await sdkClient(url, { codecs })).join(ada.key);
    expect(await nextEvent(room, 'tick')).toHaveProperty('snakes');
  });

  test("a listener's rejection is reported, whichever realm its promise is from", async () => {
    const { ada, bob } = await pair();
    const report = reports();
    ada.on('playerLeft', () => runInNewContext('Promise.reject(new Error("other realm"))'));
    ada.on('playerLeft', () => Promise.reject(new Error('this realm')));
    bob.leave();
    await expect.poll(() => report.mock.calls.length).toBe(2);
  });
});
