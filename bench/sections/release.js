// Snake on today's server beside snake on the release, which is built from the git history.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/project.js';
import { contenders } from '../contenders.js';
import { measureTogether, median, round, settings, target, WORK } from '../measure.js';
import { scratch, startSnakepit } from '../processes.js';

const RELEASE = '454fbe9';
const MOST = 1.05;

/** With today's packages, so that only the project's own code differs. */
function buildRelease() {
  const folder = join(scratch, RELEASE);
  mkdirSync(folder);
  execFileSync('git', ['archive', '--output', `${folder}.tar`, RELEASE], { cwd: root });
  execFileSync('tar', ['-xf', `${folder}.tar`, '-C', folder]);
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  execFileSync(process.execPath, ['scripts/build.js'], { cwd: folder, stdio: ['ignore', 2, 2] });
  return folder;
}

/**
 * Two runs in a row differ by more than the 5% that is looked for. So both servers run at the same time, with half of
 * the players each, and whatever slows the machine slows both.
 */
export async function runTogether(starters) {
  const work = { ...WORK, players: WORK.players / 2 };
  const runs = await measureTogether(
    starters.map((start) => ({ contender: { ...contenders.Snakepit, start }, work })),
    { warmUpSeconds: 2 * settings.warmUpSeconds, seconds: 2 * settings.seconds },
  );
  return runs.map(({ cpu, bytesDown, bytesUp }) => ({ cpuMicros: cpu, bytes: bytesDown + bytesUp }));
}

export async function againstRelease() {
  if (spawnSync('git', ['cat-file', '-e', RELEASE], { cwd: root }).status !== 0)
    return { title: `skipped; it needs git, and a clone that has commit ${RELEASE}`, table: {}, targets: [] };
  const projects = [root, buildRelease()];
  const runs = [];
  for (let run = 1; run <= settings.runs; run++) {
    console.error(`  run ${run} of ${settings.runs}`);
    runs.push(await runTogether(projects.map((project) => () => startSnakepit([], [], project))));
  }
  const rowOf = (figureOf) =>
    Object.fromEntries(
      ['cpuMicros', 'bytes'].map((name) => [name, round(median(runs.map((run) => figureOf(run, name))))]),
    );
  const table = {
    today: rowOf(([today], name) => today[name]),
    [RELEASE]: rowOf(([, release], name) => release[name]),
    ratio: rowOf(([today, release], name) => today[name] / release[name]),
  };
  const targets = Object.entries(table.ratio).map(([name, ratio]) =>
    target(`${name} against ${RELEASE}`, ratio, { atMost: MOST }),
  );
  return { title: `Snake in rooms of 8, per player and tick, beside release ${RELEASE}`, table, targets };
}
