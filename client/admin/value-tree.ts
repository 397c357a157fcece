import { arrange, h, setText } from '../page/ui/dom.js';
import { button, counted, formatNumber } from './widgets.js';

const CHILDREN_AT_A_TIME = 100;
const LONGEST_TEXT = 2000;
const LONGEST_PREVIEW = 80;

const isBranch = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

const ownField = (branch: Record<string, unknown>, name: string): unknown =>
  Object.hasOwn(branch, name) ? branch[name] : undefined;

function leafText(value: unknown): string {
  const text = JSON.stringify(value);
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
}

/** A fraction is cut short, to leave room for the value before it. */
const briefText = (value: unknown): string =>
  value === undefined ? 'gone' : leafText(value).replace(/^(-?\d+\.\d{3})\d{2,}$/, '$1…');

/** A list's length, or an object's first plain fields, which is mostly enough to tell it from its siblings. */
function previewOf(branch: Record<string, unknown>): string {
  if (Array.isArray(branch)) return `[${counted(branch.length, 'item')}]`;
  const entries = Object.entries(branch);
  const fields = entries.filter(([, value]) => !isBranch(value)).slice(0, 3);
  const parts = fields.map(([name, value]) => `${name}: ${leafText(value)}`.slice(0, LONGEST_PREVIEW));
  return `{${[...parts, ...(fields.length < entries.length ? ['…'] : [])].join(', ')}}`;
}

/** Any JSON as a tree. Only open branches have elements, and they stay open as new values come. */
export class ValueTree {
  readonly element = h('div');
  private readonly text = h('bdi');
  private readonly leaf: HTMLElement = h('p');
  private readonly summary = h('summary');
  private readonly list = h('div', { class: 'children' });
  private readonly branch = h('details', {}, this.summary, this.list);
  private readonly label: HTMLElement;
  private more: HTMLButtonElement | undefined;
  private children = new Map<string, ValueTree>();
  private mostChildren = CHILDREN_AT_A_TIME;
  private value: unknown = null;
  private before: { value: unknown } | undefined;
  private readonly was = h('del');

  constructor(name: string, isOpen = false) {
    this.label = h('bdi', { class: 'field-name' }, name);
    this.branch.open = isOpen;
    this.branch.addEventListener('toggle', () => this.show(this.value, this.before));
  }

  /** With `before`, what differs from that is marked. */
  show(value: unknown, before?: { value: unknown }): void {
    this.value = value;
    this.before = before;
    const hasChildren = isBranch(value);
    arrange(this.element, [hasChildren ? this.branch : this.leaf]);
    const line = hasChildren ? this.summary : this.leaf;
    const isChanged = !!before && JSON.stringify(before.value) !== JSON.stringify(value);
    const was = isChanged && !hasChildren && before.value !== undefined && !isBranch(before.value);
    arrange(line, [this.label, this.text, ...(was ? [this.was] : [])]);
    line.classList.toggle('is-changed', isChanged);
    if (was) setText(this.was, briefText(before.value));
    setText(this.text, hasChildren ? previewOf(value) : before ? briefText(value) : leafText(value));
    if (before) line.title = typeof value === 'number' ? String(value) : '';
    this.text.className = `is-${typeof value}`;
    if (hasChildren && this.branch.open) this.showChildren(value);
  }

  private showChildren(branch: Record<string, unknown>): void {
    const old = isBranch(this.before?.value) ? this.before.value : {};
    const names = [...new Set([...Object.keys(branch), ...Object.keys(old)])];
    const shown = names.slice(0, this.mostChildren);
    this.children = new Map(shown.map((name) => [name, this.children.get(name) ?? new ValueTree(name)]));
    for (const [name, child] of this.children)
      child.show(ownField(branch, name), this.before && { value: ownField(old, name) });
    const elements: Element[] = Array.from(this.children.values(), ({ element }) => element);
    if (names.length > shown.length) {
      this.more ??= button('', 'quiet', () => {
        this.mostChildren += CHILDREN_AT_A_TIME;
        this.show(this.value, this.before);
      });
      setText(this.more, `Show more of ${formatNumber(names.length)}`);
      elements.push(this.more);
    }
    arrange(this.list, elements);
  }
}
