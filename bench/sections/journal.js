import { join } from 'node:path';
import { Crowd } from '../../dist/server/loadtest/crowd.js';
import { root } from '../../scripts/project.js';
import { interleave, measure, target, WORK } from '../measure.js';
import { startSnakepit } from '../processes.js';
import { BLOBS, servers } from './blobs.js';

const games = {
  snake: {
    work: WORK,
    flags: [],
    gather: ({ url }, work, tally) => new Crowd(tally, () => ({ url })).gather({ ...work, frames: 'delta' }),
  },
  blobs: {
    work: BLOBS,
    flags: ['--plugin', join(root, 'bench/blobs/snakepit.js')],
    gather: servers.Snakepit.gather,
    options: { game: 'all', maxPlayers: BLOBS.roomSize, tickRate: BLOBS.tickRate },
  },
};

const caseOf =
  ({ work, flags, gather, options }, more) =>
  async () => {
    const contender = { start: () => startSnakepit([...flags, ...more]), gather };
    const { cpu, kernelCpu, lateMs, heapKb } = await measure(contender, work, { options });
    return { cpuMicros: cpu, inKernel: kernelCpu, lateP99Ms: lateMs.p99, heapKb };
  };

export async function journal() {
  const cases = Object.entries(games).flatMap(([name, game]) => [
    [name, caseOf(game, [])],
    [`${name}, --journal`, caseOf(game, ['--journal'])],
  ]);
  const table = await interleave(Object.fromEntries(cases));
  const targets = Object.keys(games).map((name) =>
    target(`CPU with --journal, ${name}`, table[`${name}, --journal`].cpuMicros / table[name].cpuMicros, {
      atMost: 1.05,
    }),
  );
  return { title: 'Busy rooms with and without journals, per player and tick', table, targets };
}
