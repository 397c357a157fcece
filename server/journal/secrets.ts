// A secret is replaced by one name wherever it stands, so a password in `data` still equals the one in the state.
import type { Game } from '../game/game.js';
import { throughJson } from '../game/plain-json.js';
import type { Journal } from './format.js';

const PASSWORD_FIELD = /pass(word|code|phrase)$/i;
const TOKEN_FIELD =
  /(token|secret|authorization|cookie|(api|access|account|admin|host|master|private)_?key)s?$/i;
/** In a state, a plain `key` is more likely the game's own, such as a chess position's. */
const TOKEN_FIELD_IN_DATA = /(key|ticket)s?$/i;
/** Unlike a word, such as the name of a playing piece. */
const LIKE_A_TOKEN = /^.{16}|^(?=.*[^a-z]).{8}/i;
/** A session token or a JSON Web Token; a resume token. */
const TOKEN_SHAPE = /(?<![\w-])(?:eyJ[\w-]{8,}(?:\.[\w-]{8,}){1,2}|[\w-]{9}\.[\w-]{8}\.[\w-]{22})/g;
/** A secret this long is also found inside a longer text, such as a link. */
const SHORTEST_PART = 6;
const MOST_PARTS = 200;
const SHORTEST_SECRET_NAME = 16;

type Visit = (value: string | number, field: string, part: string) => string | number;
type Fields = Record<string, unknown>;

const markOf = (name: string): string => `<secret ${name}>`;
export const hasSecretMark = (value: unknown): boolean =>
  typeof value === 'string' && value.includes('<secret ');

/** Replaces each text, number and long field name, in place. The items of a list count as its field. */
function walk(value: unknown, field: string, part: string, visit: Visit): unknown {
  if (typeof value === 'string' || typeof value === 'number') return visit(value, field, part);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) value[index] = walk(value[index], field, part, visit);
    return value;
  }
  const fields = value as Fields;
  const names = Object.keys(fields);
  for (const name of names) fields[name] = walk(fields[name], name, part, visit);
  if (names.every((name) => name.length < SHORTEST_SECRET_NAME)) return fields;
  const rename = (name: string) => (name.length < SHORTEST_SECRET_NAME ? name : visit(name, '', part));
  return Object.fromEntries(names.map((name) => [rename(name), fields[name]]));
}

/** The same for all in a journal that came from a game or its players. The format's own words are left alone. */
function walkJournal({ stretches, failure }: Journal, visit: Visit): void {
  function within(holder: object | undefined, ...parts: string[]): void {
    const fields = holder as Fields | undefined;
    for (const part of parts)
      if (fields?.[part] !== undefined) fields[part] = walk(fields[part], '', part, visit);
  }
  within(failure, 'message');
  for (const stretch of stretches) {
    const { players, saved, entries } = stretch;
    within(stretch, 'options');
    within(saved, 'state', 'ending', 'details');
    for (const player of players) within(player, 'name');
    for (const held of saved.held ?? []) within(held, 'input');
    for (const mind of saved.bots?.minds ?? []) within(mind, 'memory');
    for (const entry of entries) {
      if (entry.type === 'input') within(entry, 'input');
      else if (entry.type === 'configure') within(entry.setup, 'options');
      else within(entry, 'data', 'value', 'account', 'name', 'user', 'answers', 'changes');
    }
  }
}

/** The secrets of one journal, each with the name that stands for it. */
class Secrets {
  readonly used = new Set<string>();
  private readonly names = new Map<string | number, string>();
  private readonly counts = new Map<string, number>();
  /** Those that any count or word may equal, and that are therefore secret only in a field that says so. */
  private readonly common = new Set<string | number>();

  add(secret: string | number, field: string, isCommon = typeof secret === 'number'): void {
    if (secret === '' || this.names.has(secret)) return;
    const count = (this.counts.get(field) ?? 0) + 1;
    this.counts.set(field, count);
    this.names.set(secret, count === 1 ? field : `${field} ${count}`);
    if (isCommon) this.common.add(secret);
  }

  hider(isSecretField: (field: string) => boolean): Visit {
    const parts = [...this.names.keys()]
      .filter((secret): secret is string => typeof secret === 'string' && secret.length >= SHORTEST_PART)
      .slice(0, MOST_PARTS)
      .sort((a, b) => b.length - a.length);
    const patterns = [TOKEN_SHAPE.source, ...parts.map((part) => part.replace(/\W/g, '\\$&'))];
    const anyPart = new RegExp(patterns.join('|'), 'g');
    const hide = (secret: string | number): string => {
      this.add(secret, 'token');
      const name = this.names.get(secret) as string;
      this.used.add(name);
      return markOf(name);
    };
    return (value, field) => {
      if (this.names.has(value) && (!this.common.has(value) || isSecretField(field))) return hide(value);
      return typeof value === 'string' && value.length >= SHORTEST_PART
        ? value.replace(anyPart, hide)
        : value;
    };
  }
}

/** A copy without the game's `secretOptions`, the given keys, and whatever is named or shaped like a password or a token. */
export function hideSecrets(whole: Journal, { secretOptions = [] }: Game, keys: string[] = []): Journal {
  const journal = throughJson(whole);
  const secrets = new Secrets();
  for (const { options } of journal.stretches)
    for (const name of secretOptions)
      walk((options as Fields)[name], name, 'options', (value) => {
        secrets.add(value, name);
        return value;
      });
  for (const key of keys) secrets.add(key, 'key');
  const isSecretField = (field: string): boolean =>
    secretOptions.includes(field) || PASSWORD_FIELD.test(field);
  walkJournal(journal, (value, field, part) => {
    if (typeof value === 'number') {
      if (part === 'state' ? secretOptions.includes(field) : isSecretField(field)) secrets.add(value, field);
    } else if (isSecretField(field)) secrets.add(value, field, value.length < SHORTEST_PART);
    else if (
      LIKE_A_TOKEN.test(value) &&
      (TOKEN_FIELD.test(field) || (part === 'data' && TOKEN_FIELD_IN_DATA.test(field)))
    )
      secrets.add(value, field);
    return value;
  });
  walkJournal(journal, secrets.hider(isSecretField));
  return secrets.used.size > 0 ? { ...journal, secrets: [...secrets.used] } : journal;
}

/** Puts back the secrets that the programmer knows, by their names, in place. */
export function restoreSecrets(journal: Journal, secrets: Record<string, string | number>): void {
  walkJournal(journal, (value) =>
    Object.entries(secrets).reduce((text, [name, secret]) => {
      if (text === markOf(name)) return secret;
      return typeof text === 'string' ? text.replaceAll(markOf(name), () => String(secret)) : text;
    }, value),
  );
  journal.secrets = journal.secrets?.filter((name) => !Object.hasOwn(secrets, name));
}
