import type { LogLine, MatchLook } from '../../../shared/dev-types.js';
import { arrange, h, playerName } from '../../page/ui/dom.js';
import { setOptions } from '../select.js';
import type { Session } from '../session.js';

const MARKS = { command: '→', effect: '←', refusal: '✕' };

/** What the game was told and what it asked for, newest first. A line leads to its tick. */
export function logPanel(session: Session) {
  const list = h('ol', { class: 'log' });
  const empty = h('p', { class: 'hint' }, 'Nothing so far.');
  const filter = h('select', { 'aria-label': 'Which lines' });
  setOptions(
    filter,
    [
      ['all', 'All'],
      ['no inputs', 'No inputs'],
      ['viewer', "The viewer's"],
    ],
    'all',
  );
  filter.addEventListener('change', () => session.ask({ lines: filter.value as 'all' }));
  let rows = new Map<number, HTMLElement>();

  function rowOf({ tick, kind, type, playerId, text }: LogLine, { players }: MatchLook): HTMLElement {
    const name = players.find(({ id }) => id === playerId)?.name ?? playerId;
    const row = h(
      'button',
      { type: 'button', class: kind, title: `${kind}: ${type} ${text}` },
      h('span', { class: 'at' }, `${tick} `),
      h('b', {}, `${MARKS[kind]} ${type} `),
      name !== undefined && playerName(name),
      h('bdi', { class: 'text' }, ` ${text}`),
    );
    row.addEventListener('click', () => session.act({ type: 'seek', tick }));
    return h('li', {}, row);
  }

  function show(match: MatchLook): void {
    rows = new Map(match.log.map((line) => [line.id, rows.get(line.id) ?? rowOf(line, match)]));
    for (const { id, tick } of match.log) rows.get(id)?.classList.toggle('is-now', tick === match.tick);
    arrange(list, [...rows.values()]);
    empty.hidden = rows.size > 0;
  }

  const header = h('header', { class: 'row' }, h('h2', {}, 'Commands, effects'), filter);
  const body = h('div', { class: 'scrolls' }, empty, list);
  return {
    element: h('section', { class: 'panel', 'aria-label': 'Commands and effects' }, header, body),
    show,
  };
}
