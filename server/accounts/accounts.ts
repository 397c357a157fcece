import { statSync } from 'node:fs';
import { SnakepitError } from '../../shared/errors.js';
import { sqliteFileIn } from '../config/database-url.js';
import { ConfigError } from '../config/setting.js';
import type { Config } from '../config/settings.js';
import type { Log } from '../log.js';
import { within } from '../within.js';
import { openDatabase } from './index.js';
import type { AccountStore } from './types.js';

/** A read waits this long for the account's own effects, which a database in trouble may hold up for far longer. */
const CATCH_UP_MS = 2000;

export const accountsAreOff = (cause: string): string =>
  `Accounts are off. ${cause} Name another place with --database, or give --database off.`;

/** A server's accounts, whether or not it has any. */
export class Accounts {
  private opened: AccountStore | undefined;
  private hasGivenUp = false;
  /** By account: settles when the effects that this node's rooms have for it are applied. */
  private readonly owed = new Map<string, Set<Promise<void>>>();

  constructor(
    private readonly config: Pick<Config, 'database' | 'dataDir'>,
    private readonly log: Log,
    /** The host named no database, so the server runs without one that cannot be used. */
    private readonly isDefault = false,
  ) {}

  get isOn(): boolean {
    return this.config.database !== undefined && this.config.database !== 'off' && !this.hasGivenUp;
  }

  /** Throws if there is none. */
  get store(): AccountStore {
    if (this.opened) return this.opened;
    this.checkIsOn();
    throw new SnakepitError('unavailable', 'The database is not open. Try again in a moment.');
  }

  checkIsOn(): void {
    if (!this.isOn)
      throw new SnakepitError('unsupported', 'This server keeps no accounts. It needs --database.');
  }

  async start(): Promise<void> {
    const { database, dataDir } = this.config;
    if (!database || !this.isOn) return;
    const { log, isDefault } = this;
    try {
      this.opened = await openDatabase(database, {
        log,
        dataDir,
        mayBeDown: isDefault || database.startsWith('postgres'),
        // An empty file holds nothing to check.
        onFirstUse: isDefault && statSync(sqliteFileIn(dataDir)).size === 0,
      });
    } catch (error) {
      if (!isDefault || !(error instanceof ConfigError)) throw error;
      this.hasGivenUp = true;
      log.warn(accountsAreOff(error.message));
    }
  }

  async stop(): Promise<void> {
    await this.opened?.close();
  }

  /** A room has effects for the account, which will have been applied when `applied` resolves. */
  owe(account: string, applied: Promise<void>): void {
    const all = this.owed.get(account) ?? new Set();
    if (all.has(applied)) return;
    this.owed.set(account, all.add(applied));
    void applied.then(() => {
      if (all.delete(applied) && all.size === 0) this.owed.delete(account);
    });
  }

  /** The store, for a read that should show all that the account has done on this node so far. */
  async caughtUp(account: string | undefined): Promise<AccountStore> {
    const owed = account === undefined ? undefined : this.owed.get(account);
    if (owed) await within(CATCH_UP_MS, Promise.all(owed)).catch(() => {});
    return this.store;
  }
}
