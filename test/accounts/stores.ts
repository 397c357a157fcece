import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { openDatabase } from '../../server/accounts/index.js';

export const DAY = 86_400_000;
export const unavailable = { name: 'SnakepitError', code: 'unavailable' };

/** A store that is closed when the test ends, with its log's lines. */
export async function open({ setting }, options = {}) {
  const lines: string[] = [];
  const log = pino({}, { write: (line) => void lines.push(line) });
  const store = await openDatabase(setting, { log, ...options });
  onTestFinished(() => store.close());
  return Object.assign(store, { lines });
}

/** Guests who have played under these names. Gives their ids. */
export function players(store, ...names) {
  return Promise.all(
    names.map(async (name) => {
      const { id } = await store.createGuest();
      await playAs(store, id, name);
      return id;
    }),
  );
}

export const save = (account, change) => ({ type: 'save', account, ...change });
export const score = (account, value, more = {}) => ({
  type: 'score',
  account,
  board: 'best',
  keep: 'max',
  value,
  ...more,
});
export const duel = (winner, loser, more = {}) => ({
  type: 'report',
  ranking: [[{ account: winner, name: 'Winner' }], [{ account: loser, name: 'Loser' }]],
  rated: true,
  ...more,
});
export const numbered = (effects) =>
  effects.map((effect, index) => ({ number: index * 3, at: Date.now(), ...effect }));

let rooms = 0;
/** Applies effects as a new room of the game "pit", and gives what was dropped. */
export const play = async (store, ...effects) =>
  (await store.apply(`room-${++rooms}`, 'pit', numbered(effects))).dropped;
export const playAs = (store, account, name) =>
  play(store, { type: 'seat', account, key: 'K7QM-4XWD', name });
export const best = (store, query = {}) =>
  store.leaderboard({ game: 'pit', board: 'best', keep: 'max', ...query });
