import { expect, test } from 'vitest';
import { Metrics } from '../../server/metrics.js';
import { GameFaults } from '../../server/node/game-faults.js';

test('a room whose quick calls pile up is logged with its wait, and a slow call with its time', () => {
  const lines = [];
  const faults = new GameFaults({ warn: (fields) => lines.push(fields) }, new Metrics());
  faults.checkSpeed('crowded', 'one', 0.2, { delayMs: 150 });
  faults.checkSpeed('heavy', 'two', 120, { delayMs: 0 });
  expect(lines).toEqual([
    { game: 'crowded', room: 'one', waitedMs: 150 },
    { game: 'heavy', room: 'two', tookMs: 120 },
  ]);
});
