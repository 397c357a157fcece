// What `/snakepit.js` holds.
import type * as reader from './replay.js';

export { SnakepitError } from '../../shared/errors.js';
export { connect } from './client.js';

const ownUrl = (globalThis.document?.currentScript as HTMLScriptElement | null)?.src;

/** Few players read replays, so the reader is loaded on first use, from beside this script. */
export async function readReplay(
  ...args: Parameters<typeof reader.readReplay>
): Promise<reader.Replay<unknown>> {
  const { href } = new URL('snakepit-replay.js', ownUrl || location.href);
  const loaded: typeof reader = await import(/* @vite-ignore */ href);
  return loaded.readReplay(...args);
}
