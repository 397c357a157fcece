import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { ConfigError, list, variableOf } from '../config/setting.js';
import { coreSettings } from '../config/settings.js';
import { readTextFile } from '../config/text-file.js';
import { createLog } from '../log.js';
import { readEnvFile } from './env-file.js';
import { addFlags, readFlags, settingFlags } from './flags.js';
import { checkVariables } from './variables.js';

const envSettings = { envFile: list('read variables from this file, such as .env', 'file') };

const isFile = (path: string): boolean => !!statSync(path, { throwIfNoEntry: false })?.isFile();

/** As with Node's own flag, a later file beats an earlier one, and the environment beats both. */
function loadEnvFiles(command: Command): string[] {
  const { envFile: paths } = readFlags(command, envSettings);
  const files = paths.map((path) => {
    const variables = readEnvFile(path);
    // Node reads the file of any --env-file argument before we start, even one that follows the script's name.
    if (variables.size === 0 && !isFile(path) && command.opts().envFile && path !== '/dev/null') {
      throw new ConfigError(
        `--env-file ${path}: Node empties a pipe that is named so. Use SNAKEPIT_ENV_FILE.`,
      );
    }
    return { path, variables };
  });
  for (const [name, value] of new Map(files.flatMap(({ variables }) => [...variables]))) {
    process.env[name] ??= value;
  }
  return files
    .filter(({ variables }) => ![...variables.keys()].some((name) => /^(SNAKEPIT_|PORT$)/.test(name)))
    .map(({ path }) => `--env-file ${path} sets no SNAKEPIT_ variable.`);
}

/** Says nothing if another program has loaded the file, or if it is another program's. */
function unusedEnvFile(): string[] {
  try {
    const names = isFile('.env') && readTextFile('.env').match(/(?<=^\s*(export +)?)SNAKEPIT_\w+(?= *=)/gm);
    const unused = (names || []).filter((name) => process.env[name] === undefined);
    if (unused.length === 0) return [];
    return [`.env sets ${[...new Set(unused)].join(', ')}, but was not read. Start with --env-file .env.`];
  } catch {
    return [];
  }
}

function checkFlags(command: Command): void {
  const given = command.opts();
  const flags = settingFlags(command);
  for (const option of flags) {
    const name = option.attributeName();
    // What `--admin-key $KEY --relay` comes to, when KEY is not set.
    const swallowed = [given[name]].flat().find((value) => flags.some(({ long }) => long === value));
    if (swallowed) throw new ConfigError(`${option.long} has no value: ${swallowed} follows it.`);

    const isGiven = given[name] !== undefined || process.env[variableOf(name)] !== undefined;
    const inNpm = process.env[`npm_config_${option.name().replaceAll('-', '_')}`];
    if (!isGiven && inNpm && process.env.npm_lifecycle_event === 'start') {
      throw new ConfigError(
        `npm kept ${option.long} for itself. Put -- before it: npm start -- ${option.long}`,
      );
    }
  }
}

/** Gives `--env-file` to each command that has settings, and has it name mistakes in the set-up before it runs. */
export function checkEnvironment(program: Command): Command {
  const commands = program.commands.filter((command) => settingFlags(command).length > 0);
  for (const command of commands) addFlags(command, envSettings);
  // One environment may serve several commands, so none refuses another's variables.
  const known = commands.flatMap(settingFlags).map((option) => variableOf(option.attributeName()));

  for (const command of commands) {
    command.hook('preAction', () => {
      const warnings = [...loadEnvFiles(command), ...checkVariables(process.env, known), ...unusedEnvFile()];
      checkFlags(command);
      const log = createLog(readFlags(command, { logLevel: coreSettings.Operation.logLevel }).logLevel);
      for (const warning of warnings) log.warn(warning);
    });
  }
  return program;
}
