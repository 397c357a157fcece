import { Crowd } from '../../dist/server/loadtest/crowd.js';
import { BLOBS, bareCrowds, optionsFor, PLUGIN } from '../blobs/crowds.js';
import { interleave, measure, target, WORK } from '../measure.js';
import { startSnakepit } from '../processes.js';

const games = {
  snake: {
    work: WORK,
    flags: [],
    gather: ({ url }, work, tally) => new Crowd(tally, () => ({ url })).gather({ ...work, frames: 'delta' }),
  },
  blobs: {
    work: BLOBS,
    flags: PLUGIN,
    gather: bareCrowds.Snakepit.gather,
    options: optionsFor('all', BLOBS),
  },
};

/** Two runs in a row differ by more than a journal costs, so both servers run at once, with half of the players each. */
const sideBySide =
  ({ work, flags, gather, options }) =>
  async () => {
    const half = { ...work, players: work.players / 2 };
    const run = (more) =>
      measure({ start: () => startSnakepit([...flags, ...more]), gather }, half, { options });
    const [plain, kept] = await Promise.all([run([]), run(['--journal'])]);
    return {
      cpuMicros: plain.cpu,
      withJournal: kept.cpu,
      ratio: kept.cpu / plain.cpu,
      heapKb: plain.heapKb,
      heapKbWithJournal: kept.heapKb,
    };
  };

export async function journal() {
  const table = await interleave({ snake: sideBySide(games.snake), blobs: sideBySide(games.blobs) });
  const targets = Object.entries(table).map(([name, { ratio }]) =>
    target(`CPU with --journal, ${name}`, ratio, { atMost: 1.05 }),
  );
  return { title: 'Busy rooms with and without journals, per player and tick', table, targets };
}
