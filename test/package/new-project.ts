import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { launchBrowser, openPage } from '../support/browser.js';
import { freePort, launch } from '../support/process.js';
import { scratchFolder } from '../support/server.js';
import { env } from './consumer.js';

/** Runs a script of the project, in a process group that is stopped as Ctrl+C would stop it. */
export async function serveWith(script: string, cwd: string): Promise<string> {
  const variables = { PORT: String(await freePort()), HOST: '127.0.0.1', XDG_DATA_HOME: scratchFolder() };
  const { child, printed } = launch('npm', ['run', script], {
    cwd,
    env: { ...env, ...variables, NODE_ENV: undefined },
    detached: true,
  });
  onTestFinished(() => void (child.exitCode === null && process.kill(-child.pid, 'SIGINT')));
  return (await printed(/Open (http:\S+) /))[1];
}

export async function expectTwoTabsToPlayAndReload(project: string): Promise<void> {
  const url = await serveWith('dev', project);
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const tabs = [await openPage(browser, url), await openPage(browser, url)];
  const scoresOf = (tab) => tab.getByRole('listitem').allTextContents();
  const everyScore = async () => (await Promise.all(tabs.map(scoresOf))).flat().join(', ');
  const edit = (path: string, from: string, to: string) => {
    const text = readFileSync(join(project, path), 'utf8');
    expect(text).toContain(from);
    writeFileSync(join(project, path), text.replace(from, to));
  };
  const poll = (read) => expect.poll(read, { timeout: 45_000, interval: 100 });

  await poll(async () => (await everyScore()).match(/You|Player/g)?.sort()).toEqual([
    'Player',
    'Player',
    'You',
    'You',
  ]);

  // Coins lie at random, so the new rule gives a point for what a test can be sure of.
  edit(
    'src/game.ts',
    'for (const coin of coins) {',
    'if (player.dx > 0) player.score = 1e6;\nfor (const coin of coins) {',
  );
  edit('src/game.ts', 'score: 0', 'score: 7000');
  await poll(async () => (await everyScore()).match(/: 70\d\d/g)).toHaveLength(4);
  await tabs[0].keyboard.down('ArrowRight');
  await poll(async () => (await scoresOf(tabs[1])).join()).toMatch(/^Player \d+: 1000\d{3},You: 70/);

  edit('src/page.ts', 'Steer with', 'Move with');
  for (const tab of tabs) await tab.getByText('Move with').waitFor();
}
