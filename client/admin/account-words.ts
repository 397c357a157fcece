import type { AdminAccount } from '../../shared/admin-types.js';
import { messageOf, type SnakepitError } from '../../shared/errors.js';
import type { Desk } from './desk.js';

export const accountName = ({ name }: AdminAccount): string => name || 'No name yet';

/** What to show in place of accounts that could not be read. The database may be down while all else is live. */
export function accountProblem(desk: Desk, error: unknown): { text: string; isOff: boolean } {
  const { code } = error as SnakepitError;
  if (code === 'unauthorized' || code === 'forbidden') desk.fail(error);
  const isOff = code === 'unsupported';
  return {
    text: isOff ? 'This server keeps no accounts. Start it with --database.' : messageOf(error),
    isOff,
  };
}
