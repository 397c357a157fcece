import { type Command, Option } from 'commander';
import { messageOf } from '../../shared/errors.js';
import {
  ConfigError,
  flagOf,
  readSettings,
  type Settings,
  type ValuesOf,
  variableOf,
} from '../config/setting.js';
import { readTextFile } from '../config/text-file.js';
import { isServiceLink } from './variables.js';

/** A flag that is also a variable. */
class SettingFlag extends Option {}

export const settingFlags = (command: Command): Option[] =>
  command.options.filter((option) => option instanceof SettingFlag);

export function addFlags(command: Command, table: Settings, heading = 'Options'): Command {
  for (const [name, { help, placeholder, fallback, repeats }] of Object.entries(table)) {
    const isShown = typeof fallback === 'number' || typeof fallback === 'string';
    const option = new SettingFlag(
      `${flagOf(name)} ${placeholder}`,
      isShown ? `${help} (default: ${fallback})` : help,
    );
    if (repeats) option.argParser((value, earlier: string[] = []) => [...earlier, value]);
    command.addOption(option.helpGroup(`${heading}:`));
  }
  return command;
}

/** A variable's text, or that of the file which its `_FILE` twin names, as Docker's and Kubernetes' secrets are. */
function readVariable(variable: string): string | undefined {
  const file = process.env[`${variable}_FILE`];
  try {
    if (file) return readTextFile(file);
    return isServiceLink(variable, process.env[variable]) ? undefined : process.env[variable];
  } catch (error) {
    throw new ConfigError(`${variable}_FILE: ${messageOf(error)}`);
  }
}

/** Each setting as it was given: by its flag, else by its variable. */
export function givenFlags(command: Command, table: Settings): Record<string, unknown> {
  const flags = command.opts();
  const given = Object.entries(table).map(([name, { repeats }]) => {
    let text = readVariable(variableOf(name));
    if (name === 'port' && !text?.trim()) text = process.env.PORT;
    return [name, flags[name] ?? (repeats ? text?.split(/[,\n]/) : text)];
  });
  return Object.fromEntries(given);
}

export function readFlags<Table extends Settings>(command: Command, table: Table): ValuesOf<Table> {
  return readSettings(table, givenFlags(command, table));
}
