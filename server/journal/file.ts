// A journal as a file: JSON in plain ASCII, with an entry on each line.
import { createHash } from 'node:crypto';
import { messageOf } from '../../shared/errors.js';
import { throughJson, toJson } from '../game/plain-json.js';
import { FORMAT, type Journal, journalSchema, VERSION } from './format.js';

/** Of the content, so that an editor may change the layout. */
function checksumOf(journal: object): string {
  const inOrder = (_: string, value: unknown): unknown =>
    typeof value !== 'object' || value === null || Array.isArray(value)
      ? value
      : Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
  return createHash('sha256').update(JSON.stringify(journal, inOrder)).digest('hex').slice(0, 16);
}

/** It hides no secret: `hideSecrets` does. */
export function writeJournal(journal: Journal): string {
  const { stretches, ...about } = journal;
  const open = (fields: object): string => toJson(fields).slice(0, -1);
  const lines = stretches.map(
    ({ entries, ...head }) => `${open(head)},"entries":[${entries.map((one) => `\n${toJson(one)}`).join()}]}`,
  );
  const head = { format: FORMAT, version: VERSION, checksum: checksumOf(journal), ...throughJson(about) };
  // In ASCII it reads the same in whichever encoding a shell or an editor saves it.
  return `${open(head)},"stretches":[\n${lines.join(',\n')}\n]}\n`.replace(
    /[\u007f-\uffff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function decode(file: string | Uint8Array): string {
  if (typeof file !== 'string') {
    const encoding = { 255: 'utf-16le', 254: 'utf-16be' }[file[0] as number] ?? 'utf-8';
    return decode(new TextDecoder(encoding).decode(file));
  }
  // UTF-16 that was read as UTF-8 has a broken mark, and a zero beside each letter.
  const text = file.replace(/^[\ufeff\ufffd]+/, '');
  return text.slice(0, 2).includes('\0') ? text.replaceAll('\0', '') : text;
}

const damaged = (why: string): Error => new Error(`This journal is damaged: ${why}.`);

/** Throws an error that says what is wrong with the file. */
export function readJournal(file: string | Uint8Array): Journal {
  if (typeof file !== 'string' && !ArrayBuffer.isView(file))
    throw new TypeError("A journal is given as its file's text, such as readFileSync(path, 'utf8').");
  const text = decode(file);
  if (text.trim() === '') throw damaged('it is empty');
  if (/^[^{\n]+\.json$/.test(text)) throw new TypeError("That is a journal's path. Give the file's text.");
  let parsed: Record<string, unknown> | null;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw damaged(`it is cut short, or is not JSON (${messageOf(error)})`);
  }
  const { format, version, checksum, ...journal } = parsed ?? {};
  if (format !== FORMAT)
    throw new Error(`This file is not a journal, or is damaged. It begins: ${text.slice(0, 120).trim()}`);
  if (typeof version === 'number' && version > VERSION)
    throw new Error(
      `This journal is of version ${version}, and needs a newer Snakepit. This one reads ${VERSION}.`,
    );
  if (version !== VERSION) throw damaged('it has no version');
  if (checksum !== null && checksum !== checksumOf(journal))
    throw damaged('it doesn\'t match its checksum. If you edited it on purpose, set "checksum" to null');
  const [issue] = journalSchema.safeParse(journal).error?.issues ?? [];
  if (issue) throw damaged(`${issue.path.join('.')}: ${issue.message}`);
  return journal as unknown as Journal;
}
