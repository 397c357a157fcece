import type { Look, Shown } from '../../../shared/dev-types.js';
import { ValueTree } from '../../admin/value-tree.js';
import { h, setText } from '../../page/ui/dom.js';
import { setOptions } from '../select.js';
import type { Session } from '../session.js';
import { costPanel } from './cost-panel.js';
import { logPanel } from './log-panel.js';

function treePanel(title: string, rootName: string, ...tools: HTMLElement[]) {
  const tree = new ValueTree(rootName, true);
  const failure = h('p', { class: 'error' });
  const element = h(
    'section',
    { class: 'panel', 'aria-label': title },
    h('header', { class: 'row' }, h('h2', {}, title), ...tools),
    h('div', { class: 'tree', tabindex: 0 }, failure, tree.element),
  );
  function show(shown: Shown): void {
    const hasFailed = 'failure' in shown;
    setText(failure, hasFailed ? shown.failure : '');
    tree.element.hidden = hasFailed;
    if (!hasFailed) tree.show(shown.now ?? null, { value: shown.before ?? shown.now ?? null });
  }
  return { element, show };
}

/** One tick from the inside: the state, a player's view, what went in and came out, and what it cost. */
export function inspector(session: Session) {
  const viewer = h('select', { 'aria-label': 'Whose view' });
  viewer.addEventListener('change', () => session.ask({ viewer: viewer.value || null }));
  const state = treePanel('State', 'state', h('span', { class: 'legend' }, 'just changed'));
  const view = treePanel('View', 'view', viewer);
  const [log, cost] = [logPanel(session), costPanel()];
  const panels = h(
    'div',
    { class: 'panels', hidden: true },
    state.element,
    view.element,
    log.element,
    cost.element,
  );
  const hint = h('p', { class: 'panel hint' }, 'When a page joins a room, its state shows here.');

  function show({ match }: Look): void {
    hint.hidden = !!match;
    panels.hidden = !match;
    if (!match) return;
    const options = match.players.map(({ id, name }): [string, string] => [id, name]);
    setOptions(viewer, [...options, ['', 'A spectator']], match.viewer ?? '');
    state.show(match.state);
    view.show(match.view);
    log.show(match);
    cost.show(match);
  }
  return { element: h('div', { class: 'inspector' }, hint, panels), show };
}
