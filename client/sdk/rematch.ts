import type { SnakepitError } from '../../shared/errors.js';
import type { Membership } from './membership.js';
import { ignore, sleep } from './promises.js';
import type { ServerConnection } from './server-connection.js';
import type { SignIn } from './sign-in.js';
import { onEveryConnection } from './watch.js';

const TRIES = 5;
const RETRY_MS = 500;

/** Asking again leads to the same seat, so a lost link or a deploy is waited out for as long as `isWanted`. */
export async function askForRematch(
  enter: () => Promise<unknown>,
  isWanted: () => boolean,
): Promise<unknown> {
  for (let tries = 1; ; tries++) {
    try {
      return await enter();
    } catch (error) {
      const { code } = error as SnakepitError;
      if (tries === TRIES || (code !== 'disconnected' && code !== 'unavailable')) throw error;
      if (isWanted()) await sleep(RETRY_MS);
      if (!isWanted()) throw error;
    }
  }
}

/** Brings an ended room its `rematch` events. Returns a function that stops that. */
export function watchRematch(
  connection: ServerConnection,
  signIn: SignIn,
  { welcome, events }: Membership,
): () => void {
  const stopHearing = connection.on('message', ([name, news]) => {
    if (name !== 'rematch' || news.roomId !== welcome.roomId) return;
    events.emit('rematch', { players: news.players, seconds: news.seconds });
    if (news.seconds === 0) stop();
  });
  const stopWatching = onEveryConnection(
    connection,
    () => signIn.withGoodToken(() => connection.request('watch rematch', [welcome.resume])),
    // The time is up, or there never was a rematch for this member.
    () => {
      stop();
      events.emit('rematch', { players: [], seconds: 0 });
    },
  );
  const stop = (): void => {
    stopHearing();
    stopWatching();
    connection.request('unwatch rematch', []).catch(ignore);
  };
  return stop;
}
