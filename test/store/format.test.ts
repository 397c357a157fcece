import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { seat } from '../support/seats.js';
import { scratchFolder } from '../support/server.js';
import registerTables from '../support/table.js';
import { keptServer } from './keeper.js';

// What a release left in its data folder. Never rewrite it: every later release must open it.
const { savedAt, resume, lasting, files } = JSON.parse(readFileSync('test/fixtures/room-v1.json', 'utf8'));

test('a folder of format 1 opens whole: a room in play, and an empty lasting one', async () => {
  const dataDir = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    const path = join(dataDir, 'rooms', name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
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
});
