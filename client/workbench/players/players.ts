import type { Look, MatchPlayer } from '../../../shared/dev-types.js';
import { button, liveList } from '../../admin/widgets.js';
import { iconButton } from '../../page/ui/buttons.js';
import { h, playerName, setText } from '../../page/ui/dom.js';
import { toast } from '../../page/ui/toast.js';
import { setOptions } from '../select.js';
import type { Session } from '../session.js';
import { fitCards } from './fit-cards.js';
import { PlayerCard, type Table } from './player-card.js';
import { loadSettings, MOST_PLAYERS, SCREENS, type Settings, saveSettings } from './settings.js';

function choice(label: string, values: string[], chosen: string, onChange: (value: string) => void) {
  const select = h('select', { 'aria-label': label, title: label });
  const options = values.map((value): [string, string] => [value, value]);
  setOptions(select, options, chosen);
  select.addEventListener('change', () => onChange(select.value));
  return select;
}

/** The programmer's page, once for each player, and what sets the table. */
export function players(session: Session) {
  const settings = loadSettings();
  const cards: PlayerCard[] = [];
  const grid = h('div', { class: 'cards' });
  let spectator: PlayerCard | undefined;
  let base: string | undefined;
  let shown: { id: string; key: string } | undefined;
  let awaitingKey: ((key: string) => void)[] = [];

  const table: Table = {
    key: () => (shown ? Promise.resolve(shown.key) : new Promise((resolve) => awaitingKey.push(resolve))),
    seated(card) {
      const { roomId } = card.seat ?? {};
      // The workbench follows the first player from room to room.
      if (card === cards[0] && roomId !== session.asked.stage) session.ask({ stage: roomId, match: roomId });
    },
  };

  function newCard(title: string, isSpectator: boolean): PlayerCard {
    const card = new PlayerCard(title, isSpectator, table);
    // Moving a frame would reload it, so none is ever moved.
    grid.insertBefore(card.element, spectator?.element ?? null);
    card.load(settings.path || (base as string));
    return card;
  }

  function dismiss(card: PlayerCard): void {
    // A page may keep its seat for a reload.
    if (card.seat) session.act({ type: 'remove', playerId: card.seat.playerId });
    card.remove();
  }

  function change(changes: Partial<Settings> = {}): void {
    saveSettings(Object.assign(settings, changes));
    if (base === undefined) return;
    cards.splice(settings.players).forEach(dismiss);
    while (cards.length < settings.players) cards.push(newCard(`Player ${cards.length + 1}`, false));
    if (spectator && !settings.hasSpectator) dismiss(spectator);
    spectator = settings.hasSpectator ? (spectator ?? newCard('Spectator', true)) : undefined;
    fitCards(grid, SCREENS[settings.screen]);
  }

  const counts = Array.from({ length: MOST_PLAYERS }, (_, index) => `${index + 1} player${index ? 's' : ''}`);
  const count = choice('Players', counts, counts[settings.players - 1] as string, (value) =>
    change({ players: counts.indexOf(value) + 1 }),
  );
  const screen = choice('Screen', Object.keys(SCREENS), settings.screen, (value) =>
    change({ screen: value as Settings['screen'] }),
  );
  const watch = button('Spectator', 'tool', () => {
    change({ hasSpectator: !settings.hasSpectator });
    watch.ariaPressed = String(settings.hasSpectator);
  });
  watch.ariaPressed = String(settings.hasSpectator);
  const addBot = button('Add a bot', 'tool', () => session.act({ type: 'add bot' }));
  const bots = h('ul', { class: 'row bots' });
  const showBots = liveList<MatchPlayer>(bots, ({ id, name }) => {
    const label = playerName(name);
    const remove = iconButton('close', `Remove ${name}`, () => session.act({ type: 'remove', playerId: id }));
    return { element: h('li', { class: 'tag row' }, label, remove), show: (bot) => setText(label, bot.name) };
  });
  const path = h('input', {
    'aria-label': "The page's address",
    title: "The page's address",
    value: settings.path,
  });
  const address = h('form', { class: 'grow' }, path);
  address.addEventListener('submit', (event) => {
    event.preventDefault();
    const typed = path.value.trim();
    const url = URL.canParse(typed, location.origin) ? new URL(typed, location.origin) : undefined;
    if (url?.origin !== location.origin || url.pathname.startsWith('/__snakepit'))
      return toast('Give the address of a page of your own on this server, such as /?level=2.');
    path.value = typed && url.pathname + url.search + url.hash;
    change({ path: path.value });
    for (const card of [...cards, spectator]) card?.load(settings.path || (base as string));
  });
  new ResizeObserver(() => requestAnimationFrame(() => fitCards(grid, SCREENS[settings.screen]))).observe(
    grid,
  );

  function show(look: Look): void {
    const { match, matches } = look;
    if (base === undefined) {
      base = path.placeholder = look.base;
      change();
    }
    const room =
      match?.kind === 'open'
        ? match
        : matches.find(({ id, kind }) => id === session.asked.stage && kind === 'open');
    shown = room && { id: room.id, key: room.label };
    if (shown) {
      for (const resolve of awaitingKey) resolve(shown.key);
      awaitingKey = [];
      if (spectator?.seat && spectator.seat.roomId !== shown.id) spectator.leadToTable();
    }
    for (const card of [...cards, spectator]) card?.show(match);
    addBot.disabled = match?.kind !== 'open' || !match.hasBot;
    addBot.title = match && !match.hasBot ? 'This game has no bot function' : '';
    showBots(match?.kind === 'open' ? match.players.filter(({ isBot }) => isBot) : []);
  }

  const tools = h('div', { class: 'row table-tools' }, count, watch, addBot, bots, address, screen);
  return { element: h('section', { class: 'players', 'aria-label': 'Players' }, tools, grid), show };
}
