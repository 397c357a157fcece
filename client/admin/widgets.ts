import { messageOf } from '../../shared/errors.js';
import { type Child, h } from '../page/ui/dom.js';
import { arrangeSteadily } from '../page/ui/stray-clicks.js';

const TYPING_MS = 200;

export const formatNumber = (value: number): string => value.toLocaleString('en');
export const counted = (count: number, noun: string): string =>
  `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;

export function button(label: string, className: string, onClick: () => unknown): HTMLButtonElement {
  const element = h('button', { type: 'button', class: `button ${className}` }, label);
  element.addEventListener('click', onClick);
  return element;
}

/** Calls `act` at each pause in typing. */
export function onTyping(input: HTMLInputElement, act: () => void): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  input.addEventListener('input', () => {
    clearTimeout(timer);
    timer = setTimeout(act, TYPING_MS);
  });
}

/** A form whose button waits for `act`, and which shows why `act` failed. */
export function actionForm(content: Child[], buttons: HTMLButtonElement[], act: () => Promise<void>) {
  const problem = h('p', { class: 'error', role: 'alert', hidden: true });
  const form = h(
    'form',
    { class: 'panel stack' },
    ...content,
    problem,
    h('div', { class: 'row end' }, ...buttons),
  );
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    for (const each of buttons) each.disabled = true;
    try {
      await act();
    } catch (error) {
      problem.textContent = messageOf(error);
      problem.hidden = false;
    }
    for (const each of buttons) each.disabled = false;
  });
  return form;
}

/** Asks before an act that reaches players. */
export function confirmAct(
  { title, verb, tone }: { title: string; verb: string; tone: 'primary' | 'danger' },
  content: Child[],
  act: () => Promise<void>,
): void {
  const buttons = [
    button('Cancel', '', () => dialog.close()),
    h('button', { class: `button ${tone}` }, verb),
  ];
  const form = actionForm([h('h2', {}, title), ...content], buttons, async () => {
    await act();
    dialog.close();
  });
  const dialog = h('dialog', { 'aria-label': title }, form);
  dialog.addEventListener('close', () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}

export interface Row<Item> {
  element: HTMLElement;
  show(item: Item): void;
}

/** Shows a list that changes. An item keeps its element, so a click, the focus or a selection in it is not lost. */
export function liveList<Item extends { id: string }>(
  parent: Element,
  makeRow: (item: Item) => Row<Item>,
): (items: Item[]) => void {
  let rows = new Map<string, Row<Item>>();
  return (items) => {
    rows = new Map(items.map((item) => [item.id, rows.get(item.id) ?? makeRow(item)]));
    for (const item of items) rows.get(item.id)?.show(item);
    arrangeSteadily(
      parent,
      Array.from(rows.values(), ({ element }) => element),
    );
  };
}
