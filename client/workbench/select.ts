import { fill, h } from '../page/ui/dom.js';

/** Writes only a change, since any write would disturb a list that is open. */
export function setOptions(select: HTMLSelectElement, options: [string, string][], chosen: string): void {
  const shown = JSON.stringify([options, chosen]);
  if (select.dataset.shown === shown) return;
  select.dataset.shown = shown;
  fill(select, ...options.map(([value, label]) => h('option', { value }, label)));
  select.value = chosen;
}
