import type { InitSetup } from '../../shared/events.js';
import type { FrameDecoder } from '../../shared/frames.js';
import { stateOf } from '../../shared/setup-state.js';
import { copyJson } from './json.js';
import { ignore } from './promises.js';

/** Decoders for games that have frames of their own, by the game's name. */
// biome-ignore lint/suspicious/noExplicitAny: each decoder has its own game's state
export type Codecs = Record<string, FrameDecoder<any>>;

/** After this many damaged frames within the window, frames are given up for whole states. */
const MOST_DAMAGED = 3;
const DAMAGE_WINDOW_MS = 60_000;

/** Turns a room's frames into states. */
export class StateStream {
  /** The server's newest word. It is never changed, and programs get copies. */
  state: { tick?: number } = {};
  /** Frames can't be read here, so the server should send whole states. */
  needsJson = false;
  #decoder: FrameDecoder | undefined;
  #decode: ((frame: string) => object) | undefined;
  #damagedAt: number[] = [];
  readonly #codecs: ReadonlyMap<string, FrameDecoder>;

  constructor(codecs: ReadonlyMap<string, FrameDecoder>) {
    this.#codecs = codecs;
  }

  /** Starts over from a whole state. False if the server has announced a codec that is unknown here. */
  start(setup: InitSetup, codec: string | undefined): boolean {
    this.#replace(stateOf(setup));
    // A node of release 0.1 names no codec, and sends the game's own frames.
    this.#decoder = this.#codecs.get(codec ?? setup.room.game);
    if (!codec || this.#decoder) return true;
    this.needsJson = true;
    return false;
  }

  /** False if the frame is damaged: the state stays as it was, and the stream must start over. */
  apply(frame: string | object): boolean {
    try {
      if (typeof frame !== 'string') this.#replace(frame);
      else {
        this.#decode ??= (this.#decoder as FrameDecoder)(copyJson(this.state));
        const state: { tick?: number } = this.#decode(frame);
        // An async decoder gives no state either, and its rejection must not go unhandled.
        if (state instanceof Promise) state.catch(ignore);
        if (!Number.isInteger(state.tick)) throw new TypeError('The decoder gave no state.');
        this.state = state;
      }
      return true;
    } catch {
      const now = performance.now();
      this.#damagedAt = [...this.#damagedAt.filter((time) => now - time < DAMAGE_WINDOW_MS), now];
      this.needsJson ||= !this.#decoder || this.#damagedAt.length >= MOST_DAMAGED;
      return false;
    }
  }

  #replace(state: object): void {
    this.state = state;
    this.#decode = undefined;
  }
}
