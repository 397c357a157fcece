import { readFileSync } from 'node:fs';
import { ReplayStore } from '../../server/replays/index.js';
import { ReplayError } from '../../shared/replay/format.js';
import { parseReplay } from '../support/replay.js';
import { scratchFolder } from '../support/server.js';

export const fixture = (name) => readFileSync(new URL(`../fixtures/replay-${name}`, import.meta.url), 'utf8');

/** One game of snake in both versions. In the second, it moves to another node at tick 12. */
export const V1 = fixture('v1.replay.jsonl');
export const V2 = fixture('v2.replay.jsonl');
export const LAST_STATE = JSON.parse(fixture('v1.last-state.json'));

export const linesOf = (text) => text.split('\n').filter(Boolean);
export const open = (content) => parseReplay(Buffer.from(content));
export const statesIn = ({ length, stateAt }) => Array.from({ length }, (_, index) => stateAt(index));

/** The replay, or the `ReplayError` that opening it throws. */
export function attempt(content) {
  try {
    return open(content);
  } catch (error) {
    if (error instanceof ReplayError) return error;
    throw error;
  }
}

export function kindOf(content) {
  const result = attempt(content);
  return result.kind ?? (result.cut ? 'cut' : 'ok');
}

/** A recorder's folder, and a function that adds a part to a replay in it and gives the file. */
export function recordings() {
  const config = { dataDir: scratchFolder(), replayDays: 1, replayTotalMb: 100, replayFileMb: 8 };
  return async ({ id = 'a', state, frames = [], codec = 'snake', ends = true, before = (_path) => {} }) => {
    const store = new ReplayStore(config, console);
    const path = store.pathOf(id.repeat(22));
    before(path);
    const writer = store.open(id.repeat(22), { room: { game: codec }, tickRate: 2, codec });
    writer.state(state);
    for (const frame of frames) writer.frame(frame);
    await (ends ? writer.end() : writer.suspend());
    await store.close();
    return readFileSync(path, 'utf8');
  };
}
