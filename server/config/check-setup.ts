import type { Log } from '../log.js';
import { checkDataDir } from './data-dir.js';
import type { Config } from './settings.js';

/** Names what is wrong between the settings and their surroundings, before the first player finds out. */
export function checkSetup(config: Config, log: Log): void {
  checkDataDir(config.dataDir, log);
  if (!config.masterKey && (process.env.SNAKEPIT_MASTER_KEY || process.env.SNAKEPIT_MASTER_KEY_FILE)) {
    log.warn('The server is open: createServer does not read SNAKEPIT_MASTER_KEY. Pass it as masterKey.');
  }
}
