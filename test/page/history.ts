// A server whose players have a past.
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { openDatabase } from '../../server/accounts/index.js';
import { cable } from '../support/cable.js';
import { newSqlite } from '../support/database.js';
import { scratchFolder, startServer } from '../support/server.js';

/** A server with accounts, at a `url` that stays the same through `restart`. */
export async function startLastingServer(options = {}) {
  const database = newSqlite();
  const settings = { database: database.setting, keepRooms: true, dataDir: scratchFolder(), ...options };
  let started = await startServer(settings);
  const link = await cable(started.port);
  async function restart() {
    await started.server.close();
    started = await startServer(settings);
    link.plugIn(started.port);
  }
  return { url: link.url, direct: started.url, link, database, restart };
}

/** Writes to the accounts what rooms would have. */
export async function openHistory(database) {
  const store = await openDatabase(database.setting, {
    dataDir: scratchFolder(),
    log: pino({ level: 'silent' }),
  });
  onTestFinished(() => store.close());
  let number = 0;
  const apply = (at, ...effects) =>
    store.apply(
      'past',
      'snake',
      effects.map((effect) => ({ ...effect, at, number: number++ })),
    );
  return {
    store,
    async player(name, best, at = Date.now()) {
      const { id: account, key } = await store.createGuest();
      await apply(
        at,
        { type: 'seat', account, key: 'PAST-ROOM', name },
        { type: 'score', account, board: 'best', keep: 'max', value: best },
      );
      return { account, name, key };
    },
    duel(winner, loser, at = Date.now()) {
      const ranking = [winner, loser].map(({ account, name }, team) => [{ account, name, team }]);
      const details = { queue: 'duel', reason: 'played', wins: [2, 1] };
      return apply(at, { type: 'report', ranking, details, rated: true });
    },
  };
}

export const keptKey = (page) =>
  page.evaluate(
    () => Object.entries(localStorage).find(([name]) => name.startsWith('snakepit.account'))?.[1],
  );

/** For `prepare`: the browser has played under this account before. */
export const signedInAs =
  ({ key, name }) =>
  (page) =>
    page.addInitScript(
      ([key, name]) => {
        if (!location.origin.startsWith('http') || localStorage.length > 0) return;
        localStorage.setItem(`snakepit.account ${location.origin}/`, key);
        localStorage.setItem('snakepit.name', name);
      },
      [key, name],
    );
