// A loop that serves every kind of object looks each field up by name, and boxes each fraction that it reads. These are
// made for one kind, so V8 compiles them for that kind alone.
import type { Cells, Rows } from './cells.js';

export interface CompiledShape {
  /** How many of `most` items in a row, from `index` on, equal those in `rows` from `cursor` on. */
  countEqual(items: unknown[], index: number, rows: Rows, cursor: number, most: number): number;
  /** False unless the item has this prototype and these keys, and nothing in it that JSON would have to convert. */
  read(live: unknown, prototype: unknown, cells: Cells): boolean;
}

let serial = 0;

/** The keys are arguments, so no text of a game or a player becomes code. */
export function compileShape(keys: string[]): CompiledShape | undefined {
  const each = (write: (column: number) => string): string =>
    keys.map((_key, column) => write(column)).join('');
  const checkKind = (fail: string): string => `
    if (typeof live !== 'object' || live === null || live.toJSON !== undefined) ${fail};
    if (Object.getPrototypeOf(live) !== prototype) ${fail};`;
  const checkKeys = (fail: string): string => `
    let column = 0;
    for (const key in live) {
      if (!Object.prototype.hasOwnProperty.call(live, key)) ${fail};
      if (${each((column) => `column === ${column} ? key !== key${column} : `)}true) ${fail};
      column++;
    }
    if (column !== ${keys.length}) ${fail};`;
  const compare = (column: number): string => `{
    const value = live[key${column}];
    if (typeof value === 'number' ? value !== numbers[at + ${column}]
      : others === undefined || value !== others[at + ${column}]) return count;
  }`;
  const copy = (column: number): string => `{
    const value = live[key${column}];
    if (typeof value === 'number') {
      if (!Number.isFinite(value)) return false;
      numbers[${column}] = value;
    } else if (typeof value === 'string' || typeof value === 'boolean' || value === null) {
      numbers[${column}] = NaN;
      others[${column}] = value;
    } else return false;
  }`;
  // The serial number keeps V8 from sharing one function between kinds with equally many keys.
  const source = `// ${serial++}
  return {
    countEqual(items, index, { order, numbers, others, prototype }, cursor, most) {
      for (let count = 0; count < most; count++) {
        const live = items[index + count];
        const at = order[cursor + count] * ${keys.length};
        ${checkKind('return count')} ${each(compare)} ${checkKeys('return count')}
      }
      return most;
    },
    read(live, prototype, { numbers, others }) {
      ${checkKind('return false')} ${checkKeys('return false')} ${each(copy)}
      return true;
    },
  };`;
  try {
    return new Function(...keys.map((_key, column) => `key${column}`), source)(...keys);
  } catch {
    // Node may be told to compile no strings. The general loops give the same answers.
    return undefined;
  }
}
