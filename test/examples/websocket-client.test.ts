import { describe, expect, it } from 'vitest';
import { findProgram } from '../../scripts/programs.js';
import { launch } from '../support/process.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';
import { wsUrl } from '../support/ws-socket.js';

const python = findProgram('python3-websockets');
const run = (args, TOKEN = '') =>
  launch(python, ['examples/websocket-client.py', ...args], { env: { TOKEN } });

describe.skipIf(!python)('the Python example', () => {
  it('plays snake by quick play', async () => {
    const { printed } = run([wsUrl((await startServer()).url)]);
    expect(await printed(/tick \d+: \w+, score \d+/)).toBeTruthy();
  });

  it('joins an SDK player on a locked server, steers, and says why it ends', async () => {
    const { url, server } = await startServer({ masterKey: 'master' });
    const room = await (await sdkClient(url, { masterKey: 'master' })).create({ tickRate: 30 });
    const refused = run([wsUrl(url), room.key]);
    const { exited } = run([wsUrl(url), room.key], server.createSession().token);
    for (const direction of ['UP', 'RIGHT', 'DOWN', 'LEFT'])
      await nextEvent(room, 'tick', ({ snakes }) => snakes[0]?.direction === direction);
    await server.closeRoom(room.key, 'That was it.');
    expect(await exited).toMatchObject({ code: 1, stderr: 'That was it.\n' });
    expect(await refused.exited).toMatchObject({ code: 1, stderr: expect.stringContaining('session token') });
  });
});
