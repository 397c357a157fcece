import { expect, onTestFinished, test } from 'vitest';
import { RACE, startProject } from '../dev/project.js';
import { hasChromium, launchBrowser, openPage } from '../support/browser.js';

const pageThat = (joins) => `<!doctype html><p></p><script src="/snakepit.js"></script><script type="module">
  const client = window.client = await Snakepit.connect('/', { account: true });
  const room = window.room = await ${joins};
  room.on('tick', ({ tick, speed }) => document.querySelector('p').textContent = 'tick ' + tick + ' speed ' + speed);
  addEventListener('keydown', () => room.input(1));
</script>`;

async function open(path) {
  const project = await startProject(
    {
      'src/game.ts': RACE.replace(
        "name: 'race',",
        "name: 'race', queues: { duel: { teams: [1, 1] } },",
      ).replace('tickRate: 30', 'tickRate: 10'),
      'index.html': pageThat('client.quickPlay()'),
      'queue.html': pageThat("client.queue({ game: 'race', queue: 'duel' })"),
      'create.html': pageThat('client.create()'),
    },
    { server: { database: 'sqlite' } },
  );
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await openPage(browser, project.url + path, { viewport: { width: 1280, height: 800 } });
  const card = (name) => page.getByRole('region', { name, exact: true });
  return {
    project,
    page,
    card,
    click: (name, within = page) => within.getByRole('button', { name, exact: true }).click(),
    /** Runs in that player's page. */
    inPage: async (name, work) =>
      (await (await card(name).locator('iframe').elementHandle()).contentFrame()).evaluate(work),
  };
}

const long = { tags: ['long'], timeout: 120_000 };

test.skipIf(!hasChromium)(
  'the overlay names the line and goes with the next save; a misfit offers a fresh start',
  long,
  async () => {
    const { project, page, click } = await open('/');
    await page.getByText('speed 1').waitFor();
    const seat = await page.evaluate(() => room.playerId);
    await project.save('state.steps += 1;', 'state.no.such;');
    await page.locator('vite-error-overlay .file', { hasText: 'src/game.ts:21:' }).waitFor();
    await project.save('state.no.such;', 'state.steps += 1;');
    await page.locator('vite-error-overlay').waitFor({ state: 'detached' });

    await project.save('x: 0, dx', 'lives: 3, x: 0, dx');
    await page.getByRole('alert').getByText('lives is new').waitFor();
    await click('Start afresh');
    await page.waitForFunction(() => room.state.runners[0].lives === 3);
    await page.getByRole('alert').waitFor({ state: 'detached' });
    expect(await page.evaluate(() => room.playerId)).toBe(seat);
  },
);

test.skipIf(!hasChromium)(
  'each player has an account and a link of its own, and follows the workbench through time',
  long,
  async () => {
    const { page, card, click, inPage } = await open('/__snakepit');
    await click('Spectator');
    const names = ['Player 1', 'Player 2', 'Spectator'];
    const seats = () =>
      Promise.all(
        names.map((name) =>
          inPage(name, () => window.room && [client.account.id, room.info.id, room.spectator]).catch(
            () => undefined,
          ),
        ),
      );
    await expect.poll(async () => (await seats()).every(Boolean)).toBe(true);
    const [one, two, spectator] = await seats();
    expect(new Set([one[0], two[0], spectator[0]]).size).toBe(3);
    expect([two.slice(1), spectator.slice(1)]).toEqual([
      [one[1], false],
      [one[1], true],
    ]);

    await card('Player 2').getByLabel('Delay').fill('400');
    expect(await inPage('Player 2', () => client.ping())).toBeGreaterThanOrEqual(399);
    await card('Player 2').getByLabel('Delay').fill('0');
    await click('Cut', card('Player 2'));
    await card('Player 2').getByText('away').waitFor();
    // Long enough for the SDK to try long polling too.
    await page.waitForRequest(/transport=polling/);
    expect(await inPage('Player 2', () => room.status)).toBe('reconnecting');
    expect(await inPage('Player 1', () => room.status)).toBe('connected');
    await click('Cut', card('Player 2'));
    await expect.poll(() => inPage('Player 2', () => room.status)).toBe('connected');

    await click('Add a bot');
    await page.getByRole('button', { name: 'Remove Bot 1' }).waitFor();
    await click('Pause');
    await page.getByText('Paused', { exact: true }).waitFor();
    const tick = Number(await page.getByRole('slider').inputValue());
    await card('Player 1').locator('iframe').click();
    await page.keyboard.press('ArrowRight');
    await page.getByText('1 move waiting').waitFor();
    await click('Step');
    await card('State')
      .locator('.is-changed', { hasText: `steps${tick + 1}${tick}` })
      .waitFor();
    await card('Commands and effects')
      .getByRole('button', { name: /input Player 1/ })
      .waitFor();
    await page.getByRole('slider').fill(String(tick - 5));
    for (const name of names)
      await card(name)
        .frameLocator('iframe')
        .getByText(`tick ${tick - 5} `)
        .waitFor();
    await click('Go on from here');
    await page.getByText('Live', { exact: true }).waitFor();
    await click('Save as a test');
    await page.getByText(/^Saved src\/journals\/race-tick-/).waitFor();

    async function allMeetAt(path, meanwhile = async () => {}) {
      const [[, before]] = await seats();
      await page.getByLabel("The page's address").fill(path);
      await page.keyboard.press('Enter');
      await meanwhile();
      const haveMet = (now) => now.every((seat) => seat && seat[1] !== before && seat[1] === now[0][1]);
      await expect.poll(async () => haveMet(await seats())).toBe(true);
      expect((await seats()).map(([account, , isSpectator]) => [account, isSpectator])).toEqual(
        [one, two, spectator].map(([account, , isSpectator]) => [account, isSpectator]),
      );
    }
    await allMeetAt('/queue.html');
    await allMeetAt('/create.html', async () => {
      await expect
        .poll(() => inPage('Player 2', () => location.pathname + !!window.room).catch(String))
        .toBe('/create.htmltrue');
      await click('Bring here', card('Player 2'));
    });
  },
);
