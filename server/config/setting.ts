import { wholeRange } from '../game/check.js';
import { nearName } from './near-name.js';

/** One flag, which is also a variable and an option of `createServer`. */
export interface Setting<Value, Given = Value> {
  help: string;
  /** How the value shows in `--help`: `<n>`, or `[n]` if it may be left out. */
  placeholder: string;
  fallback: Value;
  /** The flag may repeat; its variable is a list parted by commas. */
  repeats?: true;
  /** An empty value is a mistake, where otherwise it means the default. */
  neverEmpty?: true;
  /** Throws the reason for a bad value; the caller puts the flag's name in front. */
  read(given: Given | string): Value;
}

export type Settings = Record<string, Setting<unknown, never>>;
export type ValuesOf<Table extends Settings> = { [Name in keyof Table]: Table[Name]['fallback'] };
export type GivenOf<Table extends Settings> = {
  [Name in keyof Table]?: Table[Name] extends Setting<unknown, infer Given> ? Given | undefined : never;
};

export class ConfigError extends Error {}

export const flagOf = (name: string): string => `--${name.replace(/[A-Z]/g, (c) => `-${c.toLowerCase()}`)}`;
export const variableOf = (name: string): string => `SNAKEPIT_${name.replace(/[A-Z]/g, '_$&').toUpperCase()}`;

function numeric(
  help: string,
  fallback: number,
  fits: (n: number) => boolean,
  rule: string,
): Setting<number> {
  return {
    help,
    placeholder: '<n>',
    fallback,
    read(given) {
      const value = /^\d+(\.\d+)?$/.test(String(given)) ? Number(given) : Number.NaN;
      if (!fits(value)) throw new Error(`${rule}, not "${given}"`);
      return value;
    },
  };
}

export function count(help: string, fallback: number, min = 0, max = 2 ** 31 - 1): Setting<number> {
  return numeric(help, fallback, (n) => Number.isInteger(n) && n >= min && n <= max, wholeRange(min, max));
}

/** At most 24 days, which is as far as a timer reaches. */
export function seconds(help: string, fallback: number, min = 0): Setting<number> {
  const max = 24 * 86_400;
  return numeric(help, fallback, (n) => n >= min && n <= max, `must be seconds, from ${min} to ${max}`);
}

export function readBoolean(given: unknown): boolean | undefined {
  if (/^(true|yes|on|1)$/i.test(String(given))) return true;
  return /^(false|no|off|0)$/i.test(String(given)) ? false : undefined;
}

export function toggle(help: string, fallback = false): Setting<boolean> {
  return {
    help,
    placeholder: '[on|off]',
    fallback,
    read(given) {
      const value = readBoolean(given);
      if (value === undefined) throw new Error(`must be true or false, not "${given}"`);
      return value;
    },
  };
}

export function choice<const Word extends string>(
  help: string,
  words: readonly [Word, ...Word[]],
): Setting<Word> {
  return {
    help,
    placeholder: `<${words.join('|')}>`,
    fallback: words[0],
    read(given) {
      const word = words.find((candidate) => candidate === String(given).toLowerCase());
      if (!word) throw new Error(`must be one of ${words.join(', ')}, not "${given}"`);
      return word;
    },
  };
}

export function text<Value = string>(
  help: string,
  placeholder: string,
  read: (given: string) => Value = (given) => given as Value,
): Setting<NoInfer<Value> | undefined, string> {
  return {
    help,
    placeholder: `<${placeholder}>`,
    fallback: undefined,
    read(given) {
      if (typeof given !== 'string') throw new Error('must be text');
      return read(given);
    },
  };
}

export function list<Item = string>(
  help: string,
  placeholder: string,
  readItem: (given: string) => Item = (given) => given as Item,
): Setting<NoInfer<Item>[], string | readonly string[]> {
  return {
    help: `${help} (repeats)`,
    placeholder: `<${placeholder}>`,
    fallback: [],
    repeats: true,
    read: (given) =>
      [given]
        .flat()
        .map((item) => {
          if (typeof item !== 'string') throw new Error('must be text, or a list of texts');
          return item.trim();
        })
        .filter(Boolean)
        .map(readItem),
  };
}

/** The message leaves the text out, since a URL may hold a password. */
export function readUrl(given: string, protocols: string[] = ['http', 'https']): URL {
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (!url || !protocols.includes(url.protocol.slice(0, -1))) {
    throw new Error(`must be a URL that starts with ${protocols.map((name) => `${name}://`).join(' or ')}`);
  }
  return url;
}

export function readSettings<Table extends Settings>(table: Table, given: object): ValuesOf<Table> {
  const unknown = Object.keys(given).find((name) => !Object.hasOwn(table, name));
  if (unknown) {
    const meant = nearName(unknown, Object.keys(table));
    throw new ConfigError(`There is no option "${unknown}".${meant ? ` Did you mean "${meant}"?` : ''}`);
  }
  const values = Object.entries(table).map(([name, setting]) => {
    const raw: unknown = Reflect.get(given, name);
    const value = typeof raw === 'string' ? raw.trim() : raw;
    try {
      if (value === '' && setting.neverEmpty) throw new Error('is empty; give it a value, or leave it out');
      const isAbsent = value === undefined || value === null || value === '';
      return [name, isAbsent ? setting.fallback : setting.read(value as string)];
    } catch (error) {
      throw new ConfigError(`${flagOf(name)} (${variableOf(name)}) ${(error as Error).message}`);
    }
  });
  return Object.fromEntries(values);
}
