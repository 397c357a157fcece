import { parseEnv } from 'node:util';
import { messageOf } from '../../shared/errors.js';
import { ConfigError } from '../config/setting.js';
import { readTextFile } from '../config/text-file.js';

/** One line, or several if a quoted value runs on. `\s` takes in no-break spaces and byte-order marks. */
const STATEMENT = /^(?:[^\n=#]*=[^\S\n]*(["'`]).*?\1)?[^\n]*/gms;
const ASSIGNMENT = /^(?:export\s+)?([A-Za-z_][\w.-]*)\s*=(.*)$/s;
const QUOTED = /^(["'`])((?!\1).)*\1(?=\s*(#.*)?$)/s;

function readValue(name: string, written: string): string {
  const value = written.trim();
  const [quoted] = QUOTED.exec(value) ?? [];
  if (!quoted && /^["'`]/.test(value)) throw new Error(`the quotes around ${name} do not match`);
  if (/^[“”‘’„]/.test(value)) throw new Error(`${name} has curly quotes; use straight ones`);
  const kept = quoted ?? written.replace(/\s#.*/s, '').trim();
  // Node would cut the value there, and a shell or Compose would not.
  if (!quoted && kept.includes('#')) throw new Error(`${name} has a # in it; put its value in quotes`);
  if (/[\ufffd\0]/.test(kept)) throw new Error(`${name} is not UTF-8; save the file as UTF-8`);
  return (parseEnv(`VALUE=${kept}`) as { VALUE?: string }).VALUE ?? '';
}

/**
 * Given a whole file, `parseEnv` passes over a line that it can't read, and on some versions takes the next line
 * with it. That line may be the master key. No message here quotes the file, since it holds secrets.
 */
export function parseEnvFile(text: string): Map<string, string> {
  const variables = new Map<string, string>();
  for (const { 0: written, index } of text.matchAll(STATEMENT)) {
    const statement = written.trim();
    if (!statement || statement.startsWith('#')) continue;
    try {
      const [, name, value = ''] = ASSIGNMENT.exec(statement) ?? [];
      if (!name) throw new Error('this is not NAME=value');
      variables.set(name, readValue(name, value));
    } catch (error) {
      throw new Error(`line ${text.slice(0, index).split('\n').length}: ${messageOf(error)}`);
    }
  }
  return variables;
}

export function readEnvFile(path: string): Map<string, string> {
  try {
    return parseEnvFile(readTextFile(path));
  } catch (error) {
    throw new ConfigError(`--env-file ${path}: ${messageOf(error)}.`);
  }
}
