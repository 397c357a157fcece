import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../shared/errors.js';
import { journalFileName } from '../../shared/journal-name.js';
import { Bucket } from '../guard/bucket.js';

const MOST_FILES = 20;
const OURS = /^\d{8}-\d{6}-.*\.journal\.json$/;

/** The journals of games that failed. Players may be able to set a failure off, so there is a limit to both files and pace. */
export class JournalFolder {
  private readonly folder: string;
  private readonly pace = new Bucket(0.1, MOST_FILES);
  /** In milliseconds. Many full journals in a row would cost the other rooms their leases. */
  private readonly time = new Bucket(20, 500);

  constructor(dataDir: string) {
    this.folder = join(dataDir, 'journals');
  }

  /** Returns fields for the log. The file is whole by then, even if the process is about to end. */
  keep(room: string, write: () => string): { journal: string } | { journalError: string } {
    if (this.time.balance <= 0 || !this.pace.take())
      return { journalError: 'Too many games have failed of late.' };
    const name = journalFileName(room);
    const path = join(this.folder, name);
    const start = performance.now();
    try {
      const text = write();
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      const others = readdirSync(this.folder).filter((other) => OURS.test(other));
      for (const old of others.sort().slice(0, 1 - MOST_FILES))
        rmSync(join(this.folder, old), { force: true });
      writeFileSync(path, text, { mode: 0o600 });
      return { journal: path };
    } catch (error) {
      return { journalError: messageOf(error) };
    } finally {
      this.time.spend(performance.now() - start);
    }
  }
}
