import type { RoomOptions } from '../../sdk/index.js';
import { MODES } from '../modes.js';
import { h } from '../ui/dom.js';
import { field } from '../ui/feedback.js';

/** One option's control. `read` gives undefined for a blank, which leaves the choice to the server. */
export interface OptionField {
  element: HTMLElement;
  read(): RoomOptions[string];
}

export interface NumberField extends OptionField {
  input: HTMLInputElement;
  label: string;
}

export function numberField(
  label: string,
  value: number | undefined,
  min: number,
  max?: number,
): NumberField {
  const input = h('input', { type: 'number', inputmode: 'numeric', value, min, max, placeholder: 'Auto' });
  // Text that is no number reads as a blank; the server should get it to refuse.
  const read = () => (input.validity.badInput ? input.value : input.value ? Number(input.value) : undefined);
  return { element: field(label, input), input, label, read };
}

function tick(label: string, attributes: Record<string, string | boolean>): [HTMLElement, HTMLInputElement] {
  const input = h('input', { type: 'checkbox', ...attributes });
  return [h('label', { class: 'check' }, input, label), input];
}

export function checkField(label: string, checked = false): OptionField {
  const [element, input] = tick(label, { checked });
  return { element, read: () => input.checked };
}

export function selectField(label: string, choices: Record<string, string>, chosen?: string): OptionField {
  const options = Object.entries(choices).map(([value, title]) =>
    h('option', { value, selected: value === chosen }, title),
  );
  const select = h('select', {}, ...options);
  return { element: field(label, select), read: () => select.value };
}

/** Teams are for rounds, so in any other mode it is hidden and reads as a blank. */
export function teamsField(chosen: number | undefined, mode: OptionField): OptionField {
  const choices = { 1: 'No teams', 2: '2 teams', 3: '3 teams', 4: '4 teams' };
  const { element, read } = selectField('Teams', choices, String(chosen ?? 1));
  const showIfApt = (): void => {
    element.hidden = mode.read() !== 'rounds';
  };
  mode.element.addEventListener('change', showIfApt);
  showIfApt();
  return { element, read: () => (element.hidden || read() === '1' ? undefined : Number(read())) };
}

function group(legend: string, className: string, choices: HTMLElement[]): HTMLElement {
  return h('fieldset', {}, h('legend', {}, legend), h('div', { class: className }, ...choices));
}

const checkedIn = (element: HTMLElement): string[] =>
  Array.from(element.querySelectorAll<HTMLInputElement>(':checked'), ({ value }) => value);

export function modeField(chosen?: string): OptionField {
  const cards = Object.entries(MODES).map(([value, { title, summary }]) => {
    const input = h('input', { type: 'radio', name: 'mode', value, checked: value === chosen });
    return h('label', { class: 'mode' }, input, h('b', {}, title), h('small', {}, summary));
  });
  const element = group('Mode', 'modes', cards);
  return { element, read: () => checkedIn(element)[0] };
}

export function webhookBotsField(names: string[], chosen: string[] = []): OptionField {
  const ticks = names.map((value) => tick(value, { value, checked: chosen.includes(value) })[0]);
  const element = group('This server’s own bots', 'checks', ticks);
  element.hidden = names.length === 0;
  return { element, read: () => checkedIn(element) };
}
