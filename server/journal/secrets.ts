// A secret is replaced by one name wherever it stands, so a password in `data` still equals the one in the state.
import type { Game } from '../game/game.js';
import type { Journal } from './format.js';

const PASSWORD_FIELD = /pass(word|code|phrase)/i;
/** A short text in such a field is more likely a playing piece, or a key on a keyboard. */
const TOKEN_FIELD = /(token|secret|key|ticket|authorization|cookie)s?$/i;
const SHORTEST_TOKEN = 16;
const SIGNED_TOKEN = /\beyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]{8,}/g;
/** A secret this long is also found inside a longer text, such as a link. */
const SHORTEST_PART = 6;
const MOST_PARTS = 200;

type Visit = (value: unknown, field: string) => unknown;

const markOf = (name: string): string => `<secret ${name}>`;

/** Replaces each text, number and field name in a value. The items of a list count as its field. */
function walk(value: unknown, field: string, visit: Visit): unknown {
  if (Array.isArray(value)) return value.map((item) => walk(item, field, visit));
  if (typeof value !== 'object' || value === null) return visit(value, field);
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => [
      name.length < SHORTEST_TOKEN ? name : visit(name, ''),
      walk(item, name, visit),
    ]),
  );
}

/** The same for all in a journal that came from a game or its players. The format's own words are left alone. */
function walkJournal(journal: Journal, visit: Visit): Journal {
  const within = <Holder extends object>(holder: Holder, ...names: string[]): Holder => {
    const copy = { ...holder } as Record<string, unknown>;
    for (const name of names) if (name in copy) copy[name] = walk(copy[name], '', visit);
    return copy as Holder;
  };
  const stretches = journal.stretches.map(({ saved, entries, players, ...stretch }) => ({
    ...within(stretch, 'options'),
    players: players.map((player) => within(player, 'name')),
    saved: {
      ...within(saved, 'state', 'ending', 'details'),
      held: saved.held?.map((held) => within(held, 'input')),
      bots: saved.bots && { ...saved.bots, minds: saved.bots.minds.map((mind) => within(mind, 'memory')) },
    },
    entries: entries.map((entry) =>
      entry.type === 'configure'
        ? { ...entry, setup: within(entry.setup, 'options') }
        : within(entry, 'input', 'data', 'value', 'account', 'name', 'user', 'answers'),
    ),
  }));
  return { ...journal, failure: journal.failure && within(journal.failure, 'message'), stretches };
}

/** Replaces the game's `secretOptions`, the given keys, and whatever is named or shaped like a password or a token. */
export function hideSecrets(journal: Journal, { secretOptions = [] }: Game, keys: string[] = []): Journal {
  const names = new Map<unknown, string>();
  const counts = new Map<string, number>();
  function note(secret: unknown, field: string): void {
    if (names.has(secret) || secret === '' || !['string', 'number'].includes(typeof secret)) return;
    const count = (counts.get(field) ?? 0) + 1;
    counts.set(field, count);
    names.set(secret, count === 1 ? field : `${field} ${count}`);
  }
  for (const { options } of journal.stretches)
    for (const [name, value] of Object.entries(options))
      if (secretOptions.includes(name)) walk(value, name, (secret) => note(secret, name) ?? '');
  for (const key of keys) note(key, 'key');
  const isSecretField = (field: string): boolean =>
    secretOptions.includes(field) || PASSWORD_FIELD.test(field);
  walkJournal(journal, (value, field) => {
    const isLong = typeof value === 'string' && value.length >= SHORTEST_TOKEN;
    if (isSecretField(field) || (isLong && TOKEN_FIELD.test(field))) note(value, field);
    else if (isLong) for (const token of value.match(SIGNED_TOKEN) ?? []) note(token, 'token');
    return value;
  });

  const parts = [...names.keys()]
    .filter((secret): secret is string => typeof secret === 'string' && secret.length >= SHORTEST_PART)
    .slice(0, MOST_PARTS)
    .sort((a, b) => b.length - a.length);
  const anyPart = new RegExp(parts.map((part) => part.replace(/\W/g, '\\$&')).join('|') || '(?!)', 'g');
  const used = new Set<string>();
  function hide(secret: unknown): string {
    const name = names.get(secret) as string;
    used.add(name);
    return markOf(name);
  }
  const hidden = walkJournal(journal, (value, field) => {
    // A number is a secret only under its name, since any count may equal it.
    if (typeof value !== 'string') return names.has(value) && isSecretField(field) ? hide(value) : value;
    return names.has(value) ? hide(value) : value.replace(anyPart, hide);
  });
  return used.size > 0 ? { ...hidden, secrets: [...used] } : hidden;
}

/** Puts back the secrets that the programmer knows, by their names. */
export function restoreSecrets(journal: Journal, secrets: Record<string, string | number>): Journal {
  const restored = walkJournal(journal, (value) =>
    Object.entries(secrets).reduce((text, [name, secret]) => {
      if (text === markOf(name)) return secret;
      return typeof text === 'string' ? text.replaceAll(markOf(name), () => String(secret)) : text;
    }, value),
  );
  return { ...restored, secrets: journal.secrets?.filter((name) => !Object.hasOwn(secrets, name)) };
}
