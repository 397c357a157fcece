import { dirname } from 'node:path';
import type { Answers, GameResult, Played, Series } from './series.js';

const BAR_WIDTH = 30;
const LOSSES_SHOWN = 5;

interface Standing {
  name: string;
  wins: number;
  /** Games with no winner, in which it was among the last alive. */
  draws: number;
  losses: number;
  /** By cause. */
  deaths: Record<string, number>;
  /** For a webhook bot. */
  moves?: { count: number; medianMs: number; slowestMs: number } & Omit<Answers, 'latencies'>;
}

interface Summary {
  mode: string;
  seed: number;
  games: number;
  draws: number;
  bots: Standing[];
  results: GameResult[];
}

export function progressBar(total: number): { show(done: number): void; clear(): void } {
  const draw = (text: string): void => void (process.stderr.isTTY && process.stderr.write(`\r${text}\x1b[K`));
  return {
    show: (done) => draw(`${'█'.repeat((done * BAR_WIDTH) / total).padEnd(BAR_WIDTH, '░')} ${done}/${total}`),
    clear: () => draw(''),
  };
}

function hasLost(name: string, { winner, deaths, turns }: GameResult): boolean {
  return winner === null
    ? deaths.some((death) => death.name === name && death.turn < turns)
    : winner !== name;
}

function movesOf({ latencies, ...rest }: Answers): Standing['moves'] {
  const sorted = [...latencies].sort(([a], [b]) => a - b);
  const count = sorted.reduce((sum, [, times]) => sum + times, 0);
  let below = 0;
  const median = sorted.find(([, times]) => {
    below += times;
    return below * 2 >= count;
  });
  return { count, medianMs: median?.[0] ?? 0, slowestMs: sorted.at(-1)?.[0] ?? 0, ...rest };
}

export function summarise({ contestants, options, seed }: Series, { results, answers }: Played): Summary {
  const bots = contestants.map(({ name }): Standing => {
    const wins = results.filter(({ winner }) => winner === name).length;
    const losses = results.filter((result) => hasLost(name, result)).length;
    const deaths: Standing['deaths'] = {};
    for (const death of results.flatMap((result) => result.deaths)) {
      if (death.name === name) deaths[death.cause] = (deaths[death.cause] ?? 0) + 1;
    }
    const tally = answers.get(name);
    return {
      name,
      wins,
      draws: results.length - wins - losses,
      losses,
      deaths,
      moves: tally && movesOf(tally),
    };
  });
  const draws = results.filter(({ winner }) => winner === null).length;
  bots.sort((a, b) => b.wins - a.wins);
  return { mode: options.mode, seed, games: results.length, draws, bots, results };
}

const listCounts = (counts: Record<string, number>): string =>
  Object.entries(counts)
    .sort(([, a], [, b]) => b - a)
    .map(([what, times]) => `${what} ${times}`)
    .join(', ');

/** The first and last columns are text; those between are numbers. */
function align(rows: string[][]): string[] {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const pad = (cell: string, column: number, row: string[]): string =>
    column === 0 || column === row.length - 1 ? cell.padEnd(widthOf(column)) : cell.padStart(widthOf(column));
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

function adviceFor({ name, moves }: Standing, results: GameResult[]): string[] {
  if (!moves) return [];
  const lines = [
    '',
    `${name}: ${moves.count} moves, median ${moves.medianMs} ms, slowest ${moves.slowestMs} ms`,
  ];
  if (moves.lastError)
    lines.push(`  failed: ${listCounts(moves.failures)}; the last time, ${moves.lastError}`);
  const lost = results.filter((result) => hasLost(name, result));
  for (const { game, seed, deaths, replay } of lost.slice(0, LOSSES_SHOWN)) {
    const death = deaths.find((each) => each.name === name);
    const how = `${death?.cause}${death?.by ? ` (${death.by})` : ''} on turn ${death?.turn}`;
    lines.push(`  lost game ${game}, seed ${seed}: ${how}${replay ? `  ${replay}` : ''}`);
  }
  if (lost.length > LOSSES_SHOWN)
    lines.push(`  and ${lost.length - LOSSES_SHOWN} more; --json lists every game`);
  return lines;
}

export function tableOf({ mode, seed, games, bots, results }: Summary): string {
  const rows = bots.map(({ name, wins, draws, losses, deaths }) =>
    [name, wins, draws, losses, `${Math.round((100 * wins) / (games || 1))}%`, listCounts(deaths)].map(
      String,
    ),
  );
  const replay = results.find((result) => result.replay)?.replay;
  return [
    `${games} ${games === 1 ? 'game' : 'games'} of ${mode}, from seed ${seed}`,
    '',
    ...align([['bot', 'wins', 'draws', 'losses', 'won', 'deaths'], ...rows]),
    ...bots.flatMap((bot) => adviceFor(bot, results)),
    ...(replay ? ['', `Replays are in ${dirname(replay)}. Open one on the game's page.`] : []),
  ].join('\n');
}
