import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters as plain } from 'node:util';
import { normalizePath } from 'vite';
import type { Problem } from '../../shared/dev-types.js';
import { messageOf } from '../../shared/errors.js';

const LINES_AROUND = 2;
const PLACE = /^\s*at (?:async )?(?:.*? \()?(.+?):(\d+):(\d+)\)?$/;

type Place = NonNullable<Problem['loc']>;

function placeIn(call: string): Place | undefined {
  const [, path, line, column] = PLACE.exec(call) ?? [];
  if (!path) return undefined;
  const file = normalizePath(path.startsWith('file:') ? fileURLToPath(path) : path);
  return { file, line: Number(line), column: Number(column) };
}

function frameOf({ file, line, column }: Place): string {
  try {
    const lines = readFileSync(file, 'utf8').split(/\r?\n/);
    const width = String(line + LINES_AROUND).length;
    const first = Math.max(1, line - LINES_AROUND);
    const shown = lines
      .slice(first - 1, line + LINES_AROUND)
      .map((text, index) => `${String(first + index).padStart(width)} | ${text}`);
    shown.splice(line - first + 1, 0, `${' '.repeat(width)} | ${' '.repeat(Math.max(0, column - 1))}^`);
    return shown.join('\n');
  } catch {
    return '';
  }
}

/** An error of Vite's, or one that the game threw. Its place is the innermost in the programmer's own files. */
export function problemOf(error: unknown, isOwnFile: (file: string) => boolean): Problem {
  const { name, stack, errors } = Object(error);
  // A compiler's error, or the first of several.
  const first = errors?.[0]?.loc ? errors[0] : error;
  const { id, loc, frame } = Object(first);
  const message = plain(messageOf(first));
  if (loc) {
    const place = { file: loc.file ?? id, line: loc.line, column: loc.column + 1 };
    // The rest of the message draws the same place.
    const said = frame ? message.split(/\n\s*(?:╭|\d+: )/)[0] : message;
    return { message: said as string, stack: '', id: place.file, loc: place, frame: frameOf(place) };
  }
  const calls = String(stack)
    .split('\n')
    .filter((call) => isOwnFile(placeIn(call)?.file ?? ''));
  const place = placeIn(calls[0] ?? '');
  return {
    message: name && name !== 'Error' ? `${name}: ${message}` : message,
    stack: calls.join('\n'),
    ...(place && { id: place.file, loc: place, frame: frameOf(place) }),
  };
}
