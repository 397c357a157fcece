import { readTicks } from '../../shared/replay/ticks.js';
import { indexReplay } from '../../shared/snake/replay.js';
import { snakeReplayCodec } from '../../shared/snake/replay-codec.js';

/** A replay of snake, as the page reads it. */
export const parseReplay = (bytes) => indexReplay(readTicks(bytes, { snake: snakeReplayCodec }));
