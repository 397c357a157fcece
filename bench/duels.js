// Seeded duels between the built-in bots: each level against the one below it. Run `npm run build` first.
import { pathToFileURL } from 'node:url';
import { playContest } from '../dist/server/snake/contests/contest.js';
import { snakeOptionsSchema } from '../dist/server/snake/options.js';

const PAIRS = [
  ['medium', 'easy'],
  ['hard', 'medium'],
];
const TARGET = 0.7;

async function duel(mode, stronger, weaker, games) {
  const options = snakeOptionsSchema(0, []).parse({ mode });
  const contestants = [stronger, weaker].map((level) => ({ id: level, name: level, bot: level }));
  const row = { mode, stronger, weaker, won: 0, drawn: 0, lost: 0 };
  for (let seed = 1; seed <= games; seed++) {
    const { winner } = await playContest({ contestants, options, seed, tickRate: 1 });
    row[winner === stronger ? 'won' : winner === weaker ? 'lost' : 'drawn']++;
  }
  return { ...row, share: row.won / games, met: row.won / games >= TARGET };
}

/** One row for each mode and pair. `share` counts a draw as not won. */
export async function runDuels(games = 200) {
  const rows = [];
  for (const mode of ['battlesnake', 'rounds']) {
    for (const [stronger, weaker] of PAIRS) rows.push(await duel(mode, stronger, weaker, games));
  }
  return rows;
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  const rows = await runDuels();
  console.table(rows);
  if (!rows.every(({ met }) => met)) process.exitCode = 1;
}
