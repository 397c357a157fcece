import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
// By the package's own name, so that it resolves alike from the source and from dist/, and a bundler takes it along.
import manifest from 'snakepit/package.json' with { type: 'json' };

export const version: string = manifest.version;

/** A folder of dist/. Undefined before a build, and in a bundle that runs away from the package. */
export function builtFolder(name: string): string | undefined {
  try {
    const root = dirname(createRequire(import.meta.url).resolve('snakepit/package.json'));
    return [join(root, 'dist', name)].find(existsSync);
  } catch {
    return undefined;
  }
}
