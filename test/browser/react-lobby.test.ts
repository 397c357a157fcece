import { build } from 'esbuild';
import { expect, it, onTestFinished } from 'vitest';
import { hasChromium, launchBrowser, openPage } from '../support/browser.js';
import { sdkClient, startServer } from '../support/server.js';

const race = {
  name: 'race',
  turnBased: true,
  queues: { duel: { teams: [1, 1] } },
  leaderboards: { best: { keep: 'max' } },
  setup: () => ({}),
  input(_state, id, points, { score, end }) {
    score(id, 'best', points);
    end();
  },
};

it.skipIf(!hasChromium)(
  "React's hooks show the rooms and a board, and lead through a queue to a rematch",
  { tags: 'long' },
  async () => {
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const { outputFiles } = await build({
      entryPoints: ['test/browser/react/lobby.js'],
      bundle: true,
      write: false,
    });
    const { url } = await startServer({ database: 'sqlite' }, (server) => server.register(race));
    const page = await openPage(browser, `${url}/healthz`);
    await page.evaluate(outputFiles[0].text);
    const usual = { game: 'relay', board: 'best' };
    const show = (props) => page.evaluate((all) => window.show(all), props && { ...usual, ...props });
    const line = (id) => expect.poll(() => page.textContent(`#${id}`));
    const bo = await sdkClient(url, { name: 'Bo', account: true });

    await show({ game: 'chess', board: 'worst' });
    await line('rooms').toBe('bad-request');
    await line('board').toBe('not-found');
    await show({});
    await line('rooms').toBe('');
    await bo.create({ game: 'relay', public: true });
    await line('rooms').toBe('1');

    // Neither a search that was called off nor one whose component has gone leaves a ticket.
    for (const next of [{}, null]) {
      await show({ isSearching: true });
      await line('match').toBe('joining 1');
      await show(next);
      await page.waitForTimeout(500);
      const search = new AbortController();
      const onStatus = ({ waiting }) => search.abort(waiting);
      await expect(bo.queue({ game: 'race', queue: 'duel', signal: search.signal, onStatus })).rejects.toBe(
        1,
      );
    }

    await show({ isSearching: true });
    const match = await bo.queue({ game: 'race', queue: 'duel' });
    await line('match').toBe('connected');
    await line('rooms').toBe('');
    await match.ask(7);
    await line('match').toBe('closed');
    await expect.poll(async () => (await bo.leaderboard({ game: 'race', board: 'best' })).total).toBe(1);
    await line('board').toBe('');
    await page.getByRole('button', { name: 'Refresh' }).click();
    await line('board').toBe('Bo 7');

    await page.getByRole('button', { name: 'Rematch' }).click();
    await line('rematch').toBe('connected 1');
    await match.rematch();
    await line('rematch').toBe('connected');
  },
);
