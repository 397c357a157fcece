import type { SnakepitError } from '../../shared/errors.js';
import { sleep } from './promises.js';
import type { ServerConnection } from './server-connection.js';

const RETRY_MS = 1000;
export const PASSING_FAILURES = ['disconnected', 'unavailable', 'rate-limited'];

/**
 * Keeps something going that the server forgets with the connection: `start` runs now, and again on each new one.
 * `failed` gets a refusal that waiting won't lift. Returns a function that ends this.
 */
export function onEveryConnection(
  connection: ServerConnection,
  start: () => Promise<unknown>,
  failed: (error: SnakepitError) => void,
): () => void {
  let run = new AbortController();
  const begin = async (): Promise<void> => {
    run.abort();
    run = new AbortController();
    const { signal } = run;
    while (!signal.aborted) {
      try {
        await connection.open(true);
        if (!signal.aborted) await start();
        return;
      } catch (error) {
        if (signal.aborted || connection.isClosed) return;
        if (!PASSING_FAILURES.includes((error as SnakepitError).code)) return failed(error as SnakepitError);
        await sleep(RETRY_MS, signal);
      }
    }
  };
  const stops = [
    connection.on('up', begin),
    connection.on('moved', begin),
    connection.on('failed', (error, final) => {
      if (!final) return;
      run.abort();
      if (!connection.isClosed) failed(error);
    }),
    () => run.abort(),
  ];
  begin();
  return () => {
    for (const stop of stops) stop();
  };
}
