import { describe, expect, test } from 'vitest';
import { daily } from '../../examples/daily.js';
import { testGame } from '../../server/index.js';
import { PHONE } from '../page/visit.js';
import { hasChromium, openPage } from '../support/browser.js';
import { scratchFolder } from '../support/server.js';
import { useChromium } from '../support/voice.js';
import { serveExample } from './run-example.js';

test('a move that is a day late loses', () => {
  const match = testGame(daily);
  for (const id of ['ada', 'bo']) match.join(id, id, { account: {} });
  match.input('ada', 3);
  match.wait(86_399);
  expect(match.ended).toBe(false);
  match.wait(1);
  expect([match.result, match.reports[0].ranking]).toEqual([
    { winner: 'ada', by: 'time' },
    [['ada'], ['bo']],
  ]);
});

describe.skipIf(!hasChromium)('in a browser', () => {
  const chromium = useChromium();

  test('two play to the end, one of them by way of the list of games', { tags: 'long' }, async () => {
    const { url } = await serveExample('daily-server.js', { DATA_DIR: scratchFolder() });
    const ada = await openPage(chromium.browser, url);
    await ada.getByRole('button', { name: 'New game' }).click();
    await ada.getByText('to a friend').waitFor();
    const bo = await openPage(chromium.browser, ada.url(), PHONE);
    await bo.getByText("'s move").waitFor();
    await bo.reload();
    await ada.goto(`${url}/?room=AAAA-AAAA`);
    await ada.getByRole('alert').getByText('There is no room').waitFor();
    await ada.locator('#games a').click();
    for (const [turn, page] of [ada, bo, ada, bo, ada, bo, ada].entries()) {
      await page.getByText('Your move').waitFor();
      await page.getByRole('button', { name: `Column ${1 + (turn % 2)}` }).click();
      await page.getByText('Your move').waitFor({ state: 'hidden' });
    }
    await ada.getByText('You won!').waitFor();
    await bo.goto(url);
    expect(await bo.locator('#results li').textContent()).toMatch(/^Lost against Player/);
  });
});
