import { expect, test } from 'vitest';
import { bystander } from '../support/bystander.js';
import { counter } from '../support/games.js';
import { http, nextEvent, sdkClient, startServer } from '../support/server.js';
import { isOverWs, plainClient } from '../support/socket.js';

const EVENTS = [
  'join game',
  'ready',
  'change',
  'input',
  'leave',
  'publish',
  'send struct',
  'push',
  'kick',
].concat([
  'configure',
  'echo',
  'ice',
  'peer join',
  'peer leave',
  'signal',
  'channel',
  'error',
  'nonsense',
  7,
]);
const nested = (depth) => JSON.parse(`${'['.repeat(depth)}${']'.repeat(depth)}`);
const ODD = [null, true, -1, 1e308, '', 'text', [], {}, { toString: 1 }, [[]], Buffer.from('binary')].concat([
  { a: Buffer.from('binary') },
  'x'.repeat(17_000),
  nested(200),
  { create: [] },
  { room: {} },
  { name: 5 },
  { resume: '' },
]);

test('any event with any arguments is answered, and never with an internal error', async () => {
  const { url } = await startServer({
    maxEventsPerSecond: 100_000,
    maxBytesPerSecond: 1e9,
    maxPerAddress: 0,
  });
  const witness = await bystander(url);
  const codes = new Set();
  for (const event of EVENTS) {
    const client = await plainClient(url);
    await client.join({ room: witness.roomKey });
    const lists = [[], ...ODD.flatMap((odd) => [[odd], ['id', odd], [odd, odd, odd, odd]])];
    for (const args of lists) if (event !== 'join game') client.socket.emit(event, ...args, 'not a function');
    const answers = await Promise.all(lists.map((args) => client.ask(event, ...args)));
    for (const { error } of answers) codes.add(error?.code);
    for (const { code } of client.all('refused')) codes.add(code);
    client.socket.close();
  }
  expect([...codes]).toEqual(expect.arrayContaining([undefined, 'bad-request', 'too-large']));
  expect(codes).not.toContain('internal');
  await witness.expectUnharmed();
});

// What is nonsense on /ws is in test/transport/plain-socket.test.ts.
test.runIf(!isOverWs)(
  'raw nonsense, bottomless nesting and a giant message cost only their sender',
  async () => {
    const { url } = await startServer();
    const witness = await bystander(url);
    const deep = await plainClient(url);
    await deep.join({ room: witness.roomKey });
    deep.socket.io.engine.write(`2["publish","n",${'['.repeat(100_000)}${']'.repeat(100_000)}]`);
    expect(await deep.first('refused')).toMatchObject({ code: 'too-large' });

    const rawPackets = [
      '2[',
      '2{}',
      '9',
      '2[{}]',
      '0',
      '599999999-["x"]',
      Buffer.from('loose'),
      'x'.repeat(2e6),
    ];
    for (const raw of rawPackets) {
      const client = await plainClient(url);
      client.socket.io.engine.write(raw);
      await client.first('disconnect');
    }
    expect(witness.all('callback')).toEqual([]);
    await witness.expectUnharmed();
  },
);

test.each(['__proto__', 'constructor'])('%s is ordinary text everywhere', async (word) => {
  const { url } = await startServer();
  const witness = await bystander(url);
  const client = await plainClient(url);
  const codeOf = async (...args) => (await client.ask(...args)).error?.code;
  const object = JSON.parse(`{"${word}":{"polluted":true}}`);
  expect(await codeOf('join game', { room: word })).toBe('no-such-room');
  expect(await codeOf('join game', { create: { game: word } })).toBe('bad-request');
  expect(await codeOf('join game', { create: object })).toBe('bad-request');
  expect(await codeOf(word, 1)).toBe('bad-request');
  expect((await http(`${url}/api/rooms/${word}`)).status).toBe(404);
  expect((await http(`${url}/api/rooms`, { method: 'POST', body: object })).status).toBe(400);

  const room = await (await sdkClient(url)).join(witness.roomKey);
  const heard = new Promise((resolve) => room.subscribe(word, resolve));
  const { playerId } = await client.join({ room: witness.roomKey, name: word });
  await client.ask('publish', word, object);
  expect(JSON.stringify(await heard)).toBe(JSON.stringify(object));
  expect(room.players.get(playerId).name).toBe(word);
  expect({}.polluted).toBeUndefined();
  await witness.expectUnharmed();
});

const family = '👨‍👩‍👧‍👦';
test.each([
  ['Zoë Ångström', 'Zoë Ångström'],
  ['Zoe\u0308', 'Zoe\u0308'],
  [`${family}🏴󠁧󠁢󠁳󠁣󠁴󠁿🇧🇷`, `${family}🏴󠁧󠁢󠁳󠁣󠁴󠁿🇧🇷`],
  ['שלום مرحبا می\u200cروم', 'שלום مرحبا می\u200cروم'],
  [family.repeat(40), family.repeat(32)],
  [`${'a'.repeat(31)}e\u0301z`, `${'a'.repeat(31)}e\u0301`],
  ['<img src=x onerror=alert(1)>', '<img src=x onerror=alert(1)>'],
  [' a\u0000b\r\nc\u001b\u202e\ud800 ', 'ab c'],
  [`a${'\u0301'.repeat(100)}b`, 'ab'],
  ['   ', /^Player \d{3}$/],
  ['\u200b\u3164\u2800', /^Player \d{3}$/],
])('the name %j becomes %s', async (name, expected) => {
  const { url } = await startServer();
  const witness = await bystander(url);
  await (await plainClient(url)).join({ room: witness.roomKey, name });
  const shown = (await witness.first('player joined')).name;
  expect(shown).toEqual(expected instanceof RegExp ? expect.stringMatching(expected) : expected);
  await witness.expectUnharmed();
});

test('a game whose view fails for a newcomer closes, and holds no seat', async () => {
  const game = { ...counter, view: ({ players }) => (Object.keys(players).length > 0 ? boom() : {}) };
  const { url, server } = await startServer({}, (server) => server.register(game));
  const { key } = await server.createRoom({ game: 'counter' });
  await expect((await sdkClient(url)).join(key)).rejects.toMatchObject({ code: 'game-error' });
  expect((await http(`${url}/api/rooms/${key}`)).status).toBe(404);
});

const boom = () => {
  throw new Error('A secret detail.');
};
test.each([
  ['throws in its step', {}],
  ['rejects in its step', { step: async (state) => state.failing && boom() }],
  ['throws in its view', { step() {}, view: (state) => (state.failing ? boom() : {}) }],
  ['has a state that is not JSON', { step: (state) => state.failing && Object.assign(state, { state }) }],
])('when a registered game %s, its room closes and tells its members', async (_, parts) => {
  const { url } = await startServer({}, (server) => server.register({ ...counter, ...parts }));
  const witness = await bystander(url);
  const room = await (await sdkClient(url)).create({ game: 'counter' });
  room.input('fail');
  expect(await nextEvent(room, 'removed')).toEqual({
    code: 'game-error',
    message: expect.not.stringContaining('secret'),
  });
  expect((await http(`${url}/api/rooms/${room.key}`)).status).toBe(404);
  await witness.expectUnharmed();
});
