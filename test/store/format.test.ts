import { mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import registerShop from '../accounts/shop.js';
import { withArena } from '../matchmaking/searching.js';
import { seat } from '../support/seats.js';
import { http, scratchFolder, sdkClient } from '../support/server.js';
import registerTables from '../support/table.js';
import { keptServer } from './keeper.js';

// What a release left in its data folder. Never rewrite it: every later release must open it.
const { savedAt, resume, lasting, files } = JSON.parse(readFileSync('test/fixtures/room-v1.json', 'utf8'));

function folderWith(files) {
  const dataDir = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    const path = join(dataDir, 'rooms', name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  return dataDir;
}

test('a folder of format 1 opens whole: a room in play, and an empty lasting one', async () => {
  const dataDir = folderWith(files);
  vi.useFakeTimers({ toFake: ['Date'], now: savedAt, shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  const { url } = await keptServer({ dataDir }, registerTables);

  const zoe = await seat(url, { resume, seen: { callback: 0, die: 0 } });
  expect(zoe.setup).toMatchObject({ drawn: 1, players: [{ name: 'Zoë' }, { name: 'Second' }] });
  expect((await zoe.first('callback', ({ id }) => id === 'note')).payload).toEqual({ n: 1 });
  expect(await zoe.ask('ask', { draw: 1 }, 1)).toEqual({ ok: true, reply: 1 });

  const host = await seat(url, { room: lasting.key, hostKey: lasting.hostKey });
  expect(host.setup.room).toMatchObject({ id: lasting.id, width: 33, host: host.id });
  expect((await seat(url, { room: lasting.watchKey })).watchOnly).toBe(true);
  // Its host key is renewed, as one that outlasts any new key.
  await host.ask('rekey');
  expect((await seat(url, { room: lasting.key, hostKey: host.hostKey })).roomId).toBe(lasting.id);
});

test('checkpoints of format 3 open whole: an owed result, a missed ending, and a turn that was under way', async () => {
  const stored = JSON.parse(readFileSync('test/fixtures/folder-0.3.json', 'utf8'));
  const dataDir = folderWith(stored.files);
  for (const [name, time] of Object.entries(stored.times))
    utimesSync(join(dataDir, 'rooms', name), time / 1000, time / 1000);
  vi.useFakeTimers({ toFake: ['Date'], now: stored.killedAt + 3_600_000 });
  onTestFinished(() => void vi.useRealTimers());
  const results = [];
  const { url } = await keptServer({ dataDir }, (server) => {
    registerTables(server);
    server.on('gameEnded', ({ room, result, repeated }) =>
      results.push([room.members[0].name, result, repeated]),
    );
  });

  await expect.poll(() => results).toEqual([['Ada', 'hang', true]]);
  const ada = await seat(url, { resume: stored.ended });
  expect([ada.setup.drawn, ada.outcomes.answers, await ada.first('ended')]).toEqual([
    1,
    [{ number: 1, reply: 1 }],
    'hang',
  ]);
  // Of its 100 s, six had passed at the crash, and the record of uptime knows of most.
  expect((await seat(url, { resume: stored.waiting })).wakeIn).toBeCloseTo(95, -0.5);
});

test("checkpoints of format 3 open whole: a party's match against bots, a rematch that waits, and a label", async () => {
  const stored = JSON.parse(readFileSync('test/fixtures/matches-0.3.json', 'utf8'));
  const dataDir = folderWith(stored.files);
  vi.useFakeTimers({ toFake: ['Date'], now: stored.savedAt + 1000, shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
  const { url } = await keptServer({ dataDir }, withArena);

  const guest = await sdkClient(url);
  const match = await guest.resume(stored.party.resume);
  expect(match.info.match).toEqual({ queue: 'pairs', teams: [2, 2], rated: false });
  const others = [...match.players.values()].map(({ team, isBot }) => `${team} ${isBot ? 'bot' : 'person'}`);
  expect(others.sort()).toEqual(['0 person', '1 bot', '1 bot']);
  expect(await guest.backToParty()).toMatchObject({ key: stored.party.key, playerId: stored.party.playerId });

  const next = await (await (await sdkClient(url)).resume(stored.rematch.resume)).rematch();
  expect([next.id, next.state.players[next.playerId].team]).toEqual([stored.rematch.id, stored.rematch.team]);
  expect((await guest.joinOrCreate('channel-1', { game: 'arena' })).id).toBe(stored.labelled);
});

test.each([
  ['is found by its new key', 60],
  ['runs when its wake is due', 86_401],
])('a sleeping room of layout 1 %s', async (_, seconds) => {
  const stored = JSON.parse(readFileSync('test/fixtures/asleep-v1.json', 'utf8'));
  const dataDir = folderWith(stored.files);
  vi.useFakeTimers({ toFake: ['Date'], now: stored.savedAt + seconds * 1000 });
  onTestFinished(() => void vi.useRealTimers());
  const results = [];
  const { url } = await keptServer({ dataDir }, (server) => {
    registerShop(server);
    server.on('gameEnded', ({ result }) => results.push(result));
  });
  if (seconds > 86_400) await expect.poll(() => results).toEqual(['woke']);
  else
    expect((await http(`${url}/api/rooms/${stored.key}`)).body).toMatchObject({ game: 'post', players: 1 });
  expect((await seat(url, { resume: stored.resume })).setup).toMatchObject({
    drawn: 1,
    players: [{ name: 'Zoë' }],
  });
});
