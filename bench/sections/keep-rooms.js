import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Crowd } from '../../dist/server/loadtest/crowd.js';
import { interleave, measure, target, WORK } from '../measure.js';
import { startSnakepit } from '../processes.js';

/** Each run has a folder of its own, or it would take up the rooms of the last. */
const caseOf = (flags) => async () => {
  const folder = mkdtempSync(join(tmpdir(), 'snakepit-bench-'));
  const contender = {
    start: () => startSnakepit([...flags, '--data-dir', folder]),
    gather: ({ url }, work, tally) => new Crowd(tally, () => ({ url })).gather({ ...work, frames: 'delta' }),
  };
  try {
    const { cpu, kernelCpu, lateMs } = await measure(contender, WORK);
    return { cpuMicros: cpu, inKernel: kernelCpu, lateP99Ms: lateMs.p99 };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
};

export async function keepRooms() {
  const table = await interleave({ 'in memory': caseOf([]), '--keep-rooms': caseOf(['--keep-rooms']) });
  const ratio = table['--keep-rooms'].cpuMicros / table['in memory'].cpuMicros;
  const targets = [target('CPU with --keep-rooms', ratio, { atMost: 1.15 })];
  return { title: '100 busy rooms of 8, per player and tick', table, targets };
}
