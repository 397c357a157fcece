import { h } from './dom.js';

/** One choice out of a few, side by side. They are radio buttons, so the arrow keys move among them. */
export function segments<Value extends string>(
  label: string,
  titles: Record<Value, string>,
  chosen: Value,
  onChosen: (value: Value) => void,
): HTMLElement {
  const choices = (Object.keys(titles) as Value[]).map((value) => {
    const input = h('input', { type: 'radio', name: label, checked: value === chosen });
    input.addEventListener('change', () => onChosen(value));
    return h('label', {}, input, titles[value]);
  });
  return h('div', { class: 'segments', role: 'radiogroup', 'aria-label': label }, ...choices);
}
