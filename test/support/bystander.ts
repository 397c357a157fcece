import { existsSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { countFrom } from './match.js';
import { plainClient } from './socket.js';

/** Sixty ticks' time: a stall, even on a test machine that is busy with other things. */
const STALL_MS = 2000;

const SCHEDULER = '/proc/self/schedstat';
/** A clock that stands still while this process waits for a core, where Linux tells that. */
const now = () =>
  performance.now() -
  (existsSync(SCHEDULER) ? Number(readFileSync(SCHEDULER, 'utf8').split(' ')[1]) / 1e6 : 0);

/** A player in a room of its own, which shows whether what a test does elsewhere harms other rooms. */
export async function bystander(url, options = {}) {
  const client = await plainClient(url, options);
  const { roomKey } = await client.join({ create: { tickRate: 30 } });
  let lastTickAt = now();
  let longestGap = 0;
  /** In milliseconds, since the join, and counting the wait that is going on now. */
  const longestWait = () => Math.max(longestGap, now() - lastTickAt);
  client.socket.on('tick', () => {
    longestGap = longestWait();
    lastTickAt = now();
  });

  return {
    ...client,
    roomKey,
    longestWait,
    /** Passes if it is still served, has had every tick, and never waited `mostWaitMs` for one. */
    async expectUnharmed(mostWaitMs = STALL_MS) {
      expect(await client.ask('change', 'UP')).toEqual({ ok: true });
      let timer: NodeJS.Timeout | undefined;
      const patience = new Promise((resolve) => {
        timer = setInterval(() => longestWait() > mostWaitMs && resolve(undefined), 20);
      });
      await Promise.race([client.next('tick'), patience]);
      clearInterval(timer);
      expect(longestWait(), "the bystander's longest wait for a tick, in ms").toBeLessThan(mostWaitMs);
      const ticks = client.all('tick').map(({ tick }) => tick);
      expect(ticks).toEqual(countFrom(1, ticks.length));
    },
  };
}
