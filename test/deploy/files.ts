import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { onTestFinished, vi } from 'vitest';
import { parse } from 'yaml';
import { root } from '../../scripts/project.js';
import { givenFlags } from '../../server/cli/flags.js';
import { variableOf } from '../../server/config/setting.js';
import { checkCombination } from '../../server/ice/settings.js';
import { readConfig, type ServerConfig, settings } from '../../server/settings.js';
import { scratchFolder } from '../support/server.js';

export const deployFolder = join(root, 'deploy');
export const readDeployFile = (path: string) => readFileSync(join(deployFolder, path), 'utf8');
export const readDeployYaml = (path: string) => parse(readDeployFile(path), { merge: true });

/** A copy of deploy/ with secrets of its own, made as a host makes them. */
export function deployCopy(): string {
  const folder = join(scratchFolder(), 'deploy');
  cpSync(deployFolder, folder, { recursive: true, filter: (path) => !/(secrets|\.env)$/.test(path) });
  execFileSync(join(folder, 'make-secrets.sh'));
  return folder;
}

/** What the command line makes of a container's variables. Throws for one that it would ignore or refuse. */
export function configFrom(variables: Record<string, string>): ServerConfig {
  const known = Object.keys(settings).map(variableOf);
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const [name, value] of Object.entries(variables)) {
    const isIgnored = name.startsWith('SNAKEPIT_') && !known.includes(name.replace(/_FILE$/, ''));
    if (isIgnored) throw new Error(`Snakepit has no variable ${name}.`);
    vi.stubEnv(name, value);
  }
  const config = readConfig(givenFlags(new Command(), settings));
  checkCombination(config);
  return config;
}
