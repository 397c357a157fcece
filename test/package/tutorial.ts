// Follows docs/tutorial.md by its own code blocks, and plays wherever it says to.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { expect } from 'vitest';
import { readPage } from '../docs/pages.js';
import { openPage } from '../support/browser.js';
import { nextEvent, scratchFolder, sdkClient } from '../support/server.js';
import { buildImage, DEV, edit, serve, shell } from './by-hand.js';

function applyDiff(project: string, diff: string): void {
  const [, file, hunks] = /^--- (\S+)\n(.*)/s.exec(diff);
  for (const hunk of hunks.split('@@\n')) {
    const without = (sign) => hunk.replace(new RegExp(`^\\${sign}.*\n`, 'gm'), '').replace(/^[ +-]/gm, '');
    edit(join(project, file), without('+'), without('-'));
  }
}

const press = (page: Page, name: string) => page.getByRole('button', { name }).click();
const playersOn = (page: Page) => page.getByLabel('Players').innerText();

async function expectTwoTabsToTakeTurns(browser: Browser, url: string): Promise<void> {
  const first = await openPage(browser, url);
  await first.getByText('You: 0').waitFor();
  const second = await openPage(browser, url);
  await press(first, 'Hold');
  await press(second, 'Roll');
  await first.getByText(/Die: [1-6]/).waitFor();
  for (const page of [first, second]) await page.close();
}

async function expectBotToPlay(url: string): Promise<void> {
  const room = await (await sdkClient(url)).create<{ players; turn; die }>({ game: 'pig' });
  await nextEvent(room, 'tick', ({ players }) => players[1]?.name === 'Robo');
  await room.ask('hold');
  await nextEvent(room, 'tick', ({ turn, die }) => turn === 0 && die > 0);
}

/** Against a rival who never rolls, with a deploy after the first roll. */
async function expectWinThroughDeploy(browser: Browser, run): Promise<void> {
  const volume = scratchFolder();
  const { url, port, stop } = await run(volume);
  const page = await openPage(browser, url);
  await page.getByLabel('Your name').fill('Ada');
  await page.keyboard.press('Enter');
  const rival = await (await sdkClient(url)).quickPlay<{ turn; pot; winner }>();
  rival.on('tick', ({ turn, winner }) => turn === 1 && !winner && rival.ask('hold').catch(() => {}));
  const moveOnce = async () => {
    const moved = nextEvent(rival, 'tick', ({ turn, winner }) => turn === 0 || !!winner);
    await press(page, rival.state.pot < 10 ? 'Roll' : 'Hold');
    await moved;
    await page.getByText(`Pot: ${rival.state.pot}.`).waitFor();
  };
  await moveOnce();
  const before = await playersOn(page);
  expect(await stop()).toMatchObject({ code: 0 });
  await run(volume, { PORT: String(port) });
  await expect.poll(() => rival.status, { timeout: 20_000 }).toBe('connected');
  expect(await playersOn(page)).toBe(before);
  while (!rival.state.winner) await moveOnce();
  await page.getByText('Ada wins!').waitFor();
  await page.getByLabel('Leaderboard').getByText('Ada 1').waitFor();
}

/** `folder` has Snakepit installed. `beforeInstall` may save the project's `npm install` its work. */
export async function followTutorial(
  browser: Browser,
  folder: string,
  beforeInstall: (project: string) => unknown,
) {
  let cwd = folder;
  let image: unknown;
  const actions = {
    'cd pig': () => {
      cwd = join(folder, 'pig');
      return beforeInstall(cwd);
    },
    'npm run dev': async () => expectTwoTabsToTakeTurns(browser, (await serve(DEV, cwd)).url),
    'npm start': async () => expectBotToPlay((await serve(['npm', 'start'], cwd)).url),
    'docker build -t pig .': async () => {
      image = await buildImage(cwd);
    },
    'docker run -p 3000:3000 -v pig-data:/data pig': () => expectWinThroughDeploy(browser, image),
  };
  const done = [];
  for (const { language, code } of readPage('docs/tutorial.md').blocks) {
    if (language === 'diff') applyDiff(cwd, code);
    else if (language !== 'sh') writeFileSync(join(cwd, /^\/\/ (\S+)/.exec(code)[1]), code);
    else {
      for (const line of code.trim().split('\n')) {
        await (actions[line]?.() ?? shell(line, cwd));
        done.push(line);
      }
    }
  }
  expect(done).toEqual(expect.arrayContaining([...Object.keys(actions), 'npm test']));
}
