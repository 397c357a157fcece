import { accessSync, appendFileSync, constants, mkdirSync } from 'node:fs';
import { messageOf } from '../../shared/errors.js';
import { accountsAreOff } from '../accounts/accounts.js';
import { sqliteFileIn } from '../config/database-url.js';
import type { Config } from '../config/settings.js';
import type { Log } from '../log.js';

/** What `--database` is when it is left out. Opening SQLite takes far longer than learning that it could be opened. */
export async function defaultDatabase({ redis, dataDir }: Config, log: Log): Promise<'sqlite' | 'off'> {
  // Each node would have accounts of its own.
  if (redis) return 'off';
  try {
    // It has no build for some platforms.
    await import('libsql');
    mkdirSync(dataDir, { recursive: true });
    accessSync(dataDir, constants.W_OK);
    appendFileSync(sqliteFileIn(dataDir), '', { mode: 0o600 });
    return 'sqlite';
  } catch (error) {
    log.warn(accountsAreOff(`SQLite cannot be opened: ${messageOf(error).split('\n')[0]}.`));
    return 'off';
  }
}
