import { type BlendOptions, blend, type Speeds } from '../../shared/blend.js';
import { copyJson } from '../../shared/copy-json.js';
import { decodePatches } from '../../shared/patch/decoder.js';
import type { ReplayHeader } from '../../shared/replay/format.js';
import { openReplay } from '../../shared/replay/open.js';
import { Seeker } from '../../shared/replay/seeker.js';
import { statesOf } from '../../shared/replay/ticks.js';
import { type DefaultState, defaultBlending, defaultReplayCodecs } from './defaults.js';
import type { Codecs } from './state-stream.js';

/** Iterating gives each tick's state, which is the program's to keep and change. */
export interface Replay<State = DefaultState> extends Iterable<State & { tick: number }> {
  header: ReplayHeader;
  /** How many ticks it holds; at least one. */
  length: number;
  /** It stops short: by a crash or a limit, or because it is still being recorded. */
  cut: boolean;
  /**
   * The state at a tick with a fraction, blended as `room.smooth` does. Beyond either end, it is the state at that end.
   *
   * @example draw(replay.smooth(first.tick + seconds * replay.header.tickRate));
   */
  smooth(tick: number, options?: BlendOptions): State & { tick: number };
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
  const { game, turnBased } = read.header.room as { game: string; turnBased?: boolean };
  const seeker = new Seeker(read);
  const speeds: Speeds = new Map();
  return {
    header: read.header,
    length: read.ticks.length,
    cut: read.cut,
    [Symbol.iterator]: () => statesOf(read) as Iterator<State & { tick: number }>,
    smooth(asked, options) {
      if (typeof asked !== 'number' || Number.isNaN(asked)) {
        throw new TypeError(`replay.smooth takes a tick, and got ${String(asked)}.`);
      }
      const tick = Math.max(seeker.first, Math.min(seeker.last, asked));
      const [earlier, from, to] = seeker.around(Math.floor(tick));
      const blending = { ...defaultBlending.get(game), ...options };
      const state =
        to && !turnBased
          ? { ...blend([earlier, from, to], tick - from.tick, blending, speeds), tick }
          : copyJson(from);
      return state as State & { tick: number };
    },
  };
}
