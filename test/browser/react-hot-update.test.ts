import { realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import react from '@vitejs/plugin-react';
import { createServer } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { hasChromium, launchBrowser, openPage } from '../support/browser.js';
import { scratchFolder, sdkClient, startServer } from '../support/server.js';

const duel = {
  name: 'duel',
  setup: () => ({}),
  step() {},
  input: (_state, _id, text, { publish }) => publish('said', text),
};

const component = (title, options, moreHooks = '') => `
  import { useEffect, useState } from 'react';
  import { useRoom } from 'snakepit/react';
  import { client } from './client.js';

  export function Duel() {
    const { room, status } = useRoom(() => client.quickPlay({ game: 'duel', options: { maxPlayers: 2 } }), [], ${options});
    const [said, setSaid] = useState('');
    useEffect(() => room?.subscribe('said', setSaid), [room]);
    ${moreHooks}
    return <p>${title} {status} {room?.playerId} {said}</p>;
  }`;

test.skipIf(!hasChromium).for([
  ['that keeps its state', '{}', ''],
  ['that changes its hooks, and so mounts it anew', "{ id: 'duel' }", 'useState(0);'],
])(
  "a duel goes on through Vite's hot update of a component %s",
  { tags: ['long'], timeout: 90_000 },
  async ([, options, moreHooks]) => {
    const { url, server } = await startServer({}, (server) => server.register(duel));
    const history = [];
    for (const hook of ['joined', 'leave']) server.on(hook, () => void history.push(hook));

    const root = realpathSync(scratchFolder());
    const write = (name, text) => writeFileSync(join(root, name), text);
    symlinkSync(resolve('node_modules'), join(root, 'node_modules'));
    write('index.html', '<main></main><script type="module" src="/main.jsx"></script>');
    write('client.js', "import { connect } from 'snakepit/client'; export const client = await connect();");
    write('duel.jsx', component('before', options));
    write(
      'main.jsx',
      `import { StrictMode } from 'react';
    import { createRoot } from 'react-dom/client';
    import { Duel } from './duel.jsx';
    createRoot(document.querySelector('main')).render(<StrictMode><Duel /></StrictMode>);`,
    );
    const vite = await createServer({
      root,
      configFile: false,
      cacheDir: join(root, '.vite'),
      logLevel: 'silent',
      plugins: [react()],
      resolve: {
        alias: {
          'snakepit/react': resolve('dist/client/react/index.js'),
          'snakepit/client': resolve('dist/client/sdk/index.js'),
        },
      },
      server: {
        host: '127.0.0.1',
        port: 0,
        fs: { allow: [root, resolve('.')] },
        proxy: { '/socket.io': { target: url, ws: true } },
      },
    });
    onTestFinished(() => vite.close());
    await vite.listen();
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());

    const page = await openPage(browser, vite.resolvedUrls.local[0]);
    const shows = (text) => page.locator('p', { hasText: text }).waitFor();
    await shows('before connected');
    const rival = await (await sdkClient(url)).quickPlay({ game: 'duel', options: { maxPlayers: 2 } });
    const [playerId] = rival.players.keys();
    await rival.ask('first');
    await shows('first');

    write('duel.jsx', component('after', options, moreHooks));
    await shows(`after connected ${playerId}`);
    expect((await page.textContent('p')).includes('first')).toBe(!moreHooks);
    // Well past the time for which a seat waits for a remount.
    const later = rival.state.tick + 10;
    await expect.poll(() => rival.state.tick, { timeout: 10_000 }).toBeGreaterThan(later);
    await rival.ask('second');
    await shows(`after connected ${playerId} second`);
    expect(history).toEqual(['joined', 'joined']);
  },
);
