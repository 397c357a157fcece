import { decodePatches } from '../../shared/patch/decoder.js';
import type { ReplayHeader } from '../../shared/replay/format.js';
import { openReplay } from '../../shared/replay/open.js';
import { statesOf } from '../../shared/replay/ticks.js';
import { type DefaultState, defaultReplayCodecs } from './defaults.js';
import type { Codecs } from './state-stream.js';

/** Iterating gives each tick's state, which is the program's to keep and change. */
export interface Replay<State = DefaultState> extends Iterable<State & { tick: number }> {
  header: ReplayHeader;
  /** How many ticks it holds; at least one. */
  length: number;
  /** It stops short: by a crash or a limit, or because it is still being recorded. */
  cut: boolean;
}

/**
 * Reads a replay file of any game, gzipped or not. Rejects with a `ReplayError` that says what is wrong with it.
 *
 * @example for (const state of await readReplay(await response.blob())) console.log(state.tick);
 */
export async function readReplay<State = DefaultState>(
  file: Blob | ArrayBuffer | Uint8Array,
  { codecs = {} }: { codecs?: Codecs } = {},
): Promise<Replay<State>> {
  if (typeof file !== 'object' || !file || !('size' in file || 'byteLength' in file)) {
    throw new TypeError("readReplay takes a file's content, as a Blob or as bytes.");
  }
  const own = Object.entries(codecs).map(([name, decode]) => [name, { decode }]);
  const all = { patch: { decode: decodePatches }, ...defaultReplayCodecs, ...Object.fromEntries(own) };
  const { plain: _, ...read } = await openReplay(new Blob([file as BlobPart]), all);
  return {
    header: read.header,
    length: read.ticks.length,
    cut: read.cut,
    [Symbol.iterator]: () => statesOf(read) as Iterator<State & { tick: number }>,
  };
}
