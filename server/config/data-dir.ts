import { lstatSync, mkdtempSync, rmdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Log } from '../log.js';
import { ConfigError } from './setting.js';
import { coreSettings } from './settings.js';

const REASONS: Record<string, string> = {
  ENOTDIR: 'is a file, not a folder',
  EACCES: 'may not be written by this user',
  EPERM: 'may not be written by this user',
  EROFS: 'is on a read-only file system',
  ENOSPC: 'is on a full disk',
  EDQUOT: 'is on a full disk',
};

function exists(path: string): boolean {
  try {
    return !!lstatSync(path);
  } catch {
    return false;
  }
}

/** Tries a write, since permissions say nothing of mounts or of root. It leaves nothing behind. */
function problemWith(folder: string): { text: string; mayPass: boolean } | undefined {
  let nearest = folder;
  while (!exists(nearest) && dirname(nearest) !== nearest) nearest = dirname(nearest);
  try {
    rmdirSync(mkdtempSync(join(nearest, '.snakepit-')));
    return undefined;
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    const text = `${nearest} ${REASONS[code] ?? `cannot be written to (${code})`}`;
    return { text, mayPass: code === 'ENOSPC' || code === 'EDQUOT' };
  }
}

/** Throws for a folder that the host chose. The default one, or a full disk, costs only a warning. */
export function checkDataDir(dataDir: string, log: Log): void {
  const problem = problemWith(dataDir) ?? problemWith(join(dataDir, 'replays'));
  if (!problem) return;
  if (problem.mayPass || dataDir === coreSettings.Rooms.dataDir.fallback) {
    log.warn(`No replay can be saved: ${problem.text}. Choose another folder with --data-dir.`);
  } else {
    throw new ConfigError(`--data-dir (SNAKEPIT_DATA_DIR) is of no use: ${problem.text}.`);
  }
}
