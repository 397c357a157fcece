import { expect, test } from 'vitest';
import { nextEvent } from '../support/server.js';
import { fillRoom, LONG, startWorkers } from '../workers/support.js';
import { breakRoom, STUCK_GAMES, timesStuck } from './support.js';

test(
  'with --workers, a stuck game holds one worker, and only a call that cannot be stopped costs it',
  LONG,
  async () => {
    const node = await startWorkers(2, ['--max-call-seconds', 3], { plugin: STUCK_GAMES });
    const innocents = await fillRoom(node, 2, { game: 'sticky' });
    for (const [index, way] of ['counting', 'native'].entries()) {
      const [first, second] = await fillRoom(node, 2, { game: 'sticky' });
      const removals = await Promise.all([nextEvent(first, 'removed'), breakRoom(second, { way })]);
      expect(removals).toMatchObject([{ code: 'game-error' }, { code: 'game-error' }]);
      expect(await innocents[index].ask({})).toBe(index + 1);
      expect(timesStuck(node)).toBe(index + 1);
      await expect.poll(node.pids).toHaveLength(2 + index);
    }
  },
);
