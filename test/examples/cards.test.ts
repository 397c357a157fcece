import { describe, expect, it } from 'vitest';
import { cards } from '../../examples/cards.js';
import { testGame } from '../../server/index.js';
import { button, PHONE, useBrowser } from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { nextEvent, sdkClient } from '../support/server.js';
import { serveExample } from './run-example.js';

function deal(players = ['ada', 'bob'], seed = 1) {
  const table = testGame(cards, { seed });
  for (const id of players) table.join(id);
  for (const id of players) table.ready(id);
  return table;
}

describe('the card game on the test kit', () => {
  it('deals when all are ready, locks the table, and shows each hand to its holder alone', () => {
    const table = deal();
    const [ada, bob] = table.state.seats.map(({ hand }) => hand);
    expect([table.locked, ada.length, table.viewFor('ada').hand]).toEqual([true, 5, ada]);
    for (const card of [...bob, ...table.state.deck]) {
      expect(JSON.stringify([table.viewFor('ada'), table.view])).not.toContain(card);
    }
  });

  it('refuses a move out of turn, a card that is not held, and one that does not match', () => {
    const table = deal();
    Object.assign(table.state, { pile: ['5♠'], suit: '♠' });
    table.state.seats[0].hand = ['5♥', '9♥', '2♠', '8♦'];
    expect(table.viewFor('ada').playable).toEqual(['5♥', '2♠', '8♦']);
    expect(() => table.input('bob', 'draw')).toThrow('not your turn');
    expect(() => table.input('ada', { play: '3♠' })).toThrow("don't hold");
    expect(() => table.input('ada', { play: '9♥' })).toThrow('Match the suit');
    table.input('ada', { play: '8♦', suit: '♣' });
    expect(table.view).toMatchObject({ top: '8♦', suit: '♣', turn: 'bob' });
  });

  it('draws for a player whose time runs out, and lets the last one at the table win', () => {
    const table = deal(['ada', 'bob', 'cy']);
    table.wait(19);
    expect(table.view.turn).toBe('ada');
    table.wait(1);
    expect([table.view.turn, table.view.seats[0].cards]).toEqual(['bob', 6]);
    table.leave('bob');
    expect(table.view.turn).toBe('cy');
    table.leave('ada');
    expect(table.result).toEqual({ winner: 'cy' });
  });

  it('deals without a visitor who never gets ready', () => {
    const table = testGame(cards);
    for (const id of ['idle', 'ada', 'bob']) table.join(id);
    table.ready('ada');
    table.wait(9);
    table.ready('bob');
    expect(table.view.turn).toBe(null);
    table.wait(1);
    expect([table.view.turn, table.view.seats.map(({ id }) => id)]).toEqual(['ada', ['ada', 'bob']]);
    table.leave('idle');
    expect(table.ended).toBe(false);
  });

  it.each([0, 3])('gives a bot to one who is ready beside %i who are not, and the bot wins', (idlers) => {
    const table = testGame(cards, { seed: 1 });
    for (const id of ['ada', 'x', 'y', 'z'].slice(0, 1 + idlers)) table.join(id);
    if (idlers > 0) expect(() => table.join('fifth')).toThrow('full');
    table.ready('ada');
    table.wait(10);
    expect(table.view.seats).toMatchObject([{ id: 'ada' }, { name: 'Bot 1', cards: 5 }]);
    expect(() => table.input('ada', 'add bot')).toThrow('no free seat');
    for (let turn = 0; turn < 100 && !table.ended; turn++) {
      const { hand, playable } = table.viewFor('ada');
      table.input('ada', playable.length > 0 && hand.length > 2 ? { play: playable[0] } : 'draw');
      if (!table.ended) table.wait(2);
    }
    expect(table.result).toEqual({ winner: table.state.seats[1].id });
  });

  it('stops the wait when the only one who was ready leaves', () => {
    const table = testGame(cards);
    for (const id of ['ada', 'bob']) table.join(id);
    table.ready('ada');
    table.leave('ada');
    table.wait(60);
    expect(table.view).toMatchObject({ turn: null, seats: [{ id: 'bob' }] });
  });

  it.each([1, 2, 3])('plays to the end through handovers, and loses no card, with seed %i', (seed) => {
    const table = deal(['ada', 'bob', 'cy', 'di'], seed);
    // Past the end of the deck, at first.
    for (let turn = 0; turn < 2000 && !table.ended; turn++) {
      const [play] = table.viewFor(table.view.turn).playable;
      table.input(table.view.turn, play && turn > 40 ? { play } : 'draw');
      table.handOver();
    }
    const { seats, deck, pile } = table.state;
    expect(new Set([...seats.flatMap(({ hand }) => hand), ...deck, ...pile]).size).toBe(52);
    expect(table.result).toEqual({ winner: seats.find(({ hand }) => hand.length === 0).id });
  });
});

describe.skipIf(!hasChromium)('the card game in a browser', { timeout: 90_000 }, () => {
  const visit = useBrowser();
  const handOf = (page) => page.getByRole('region', { name: 'Your hand' }).getByRole('button');

  it('is played to a win, on a phone and through a reload, against one who never goes out', async () => {
    const { url } = await serveExample('serve.js');
    const page = await visit(`${url}/cards.html`, PHONE);
    const invitation = await page.getByRole('link', { name: /-/ }).getAttribute('href');
    const client = await sdkClient(url, { name: '<b>Bob</b>' });
    await expect(client.create({ game: 'cards', seed: 1 })).rejects.toThrow('shuffles');
    const bob = await client.join(invitation);
    const ended = nextEvent(bob, 'ended');
    bob.ready();
    await button(page, 'Ready').click();
    await page.getByText('Your turn').waitFor();
    const hand = await handOf(page).evaluateAll((buttons) => buttons.map(({ ariaLabel }) => ariaLabel));
    await page.reload();
    await button(page, hand[4]).waitFor();
    await page.getByText('<b>Bob</b>').waitFor();

    while (bob.status === 'connected') {
      await page.getByText('Your turn').waitFor();
      const moved = nextEvent(
        bob,
        'tick',
        ({ turn, seats }) => turn === bob.playerId || seats[0].cards === 0,
      );
      const playable = handOf(page).and(page.locator(':enabled')).first();
      const card = (await playable.count()) ? await playable.getAttribute('aria-label') : 'Draw';
      await button(page, card).dispatchEvent('click');
      if (card.startsWith('8')) await button(page, '♥').click();
      if ((await moved).seats[0].cards === 0) break;
      await page.getByText('is thinking').waitFor();
      const {
        hand,
        playable: [play],
      } = bob.state;
      await bob.ask(play && hand.length > 2 ? { play } : 'draw');
    }
    expect(await ended).toEqual({ winner: bob.state.seats[0].id });
    await page.getByText('You won!').waitFor();
    await page.reload();
    await page.getByText('You won!').waitFor();

    const next = await bob.rematch();
    await page.getByText('Waiting for a rematch: <b>Bob</b>').waitFor();
    const stranger = await (await sdkClient(url)).quickPlay({ game: 'cards' });
    await button(page, 'Rematch').click();
    await page.waitForURL(new RegExp(next.key));
    expect(stranger.key).not.toBe(next.key);
    next.ready();
    await button(page, 'Ready').click();
    await button(page, 'Draw').waitFor();
    await next.leave();
    await page.getByText('The others have left. You won!').waitFor();
  });

  it('gives one who is alone a game against a bot', { tags: 'long' }, async () => {
    const page = await visit(`${(await serveExample('serve.js')).url}/cards.html`);
    await button(page, 'Add a bot').click();
    await button(page, 'Ready').click();
    await button(page, 'Draw').click();
    await expect.poll(() => handOf(page).count()).toBe(6);
    await page.getByText('Your turn').waitFor({ timeout: 10_000 });
  });

  it('draws a card for a player who lets the timer run out', { tags: 'long' }, async () => {
    const { url } = await serveExample('serve.js');
    const pages = [await visit(`${url}/cards.html?seconds=3`), await visit(`${url}/cards.html?seconds=3`)];
    for (const page of pages) await page.getByText('to be dealt in').waitFor();
    for (const page of pages) await button(page, 'Ready').click();
    for (const page of pages)
      await expect.poll(() => handOf(page).count(), { timeout: 20_000 }).toBeGreaterThan(5);
  });
});
