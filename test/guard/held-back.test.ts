import { expect, test } from 'vitest';
import { plainClient } from '../support/socket.js';
import { stickyNode } from '../watchdog/support.js';

test('a room that is far behind refuses a new ask, but answers one that it has played', {
  tags: 'long',
}, async () => {
  const client = await plainClient((await stickyNode(0)).url);
  await client.join({ create: { game: 'sticky' } });
  expect(await client.ask('ask', {}, 1)).toEqual({ ok: true, reply: 1 });

  for (let count = 0; count < 50; count++) client.socket.emit('input', { slowMs: 50 });
  const prodding = setInterval(() => client.socket.emit('input', {}), 50);
  await client.first('refused');
  clearInterval(prodding);
  expect(await Promise.all([client.ask('ask', {}, 1), client.ask('ask', {}, 2)])).toMatchObject([
    { ok: true, reply: 1 },
    { ok: false, error: { code: 'rate-limited' } },
  ]);
});
