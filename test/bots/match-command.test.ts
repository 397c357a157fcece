import { readdirSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { matchCommand } from '../../server/snake/contests/command.js';
import { launch } from '../support/process.js';
import { parseReplay } from '../support/replay.js';
import { scratchFolder } from '../support/server.js';
import { moving, startBot } from './bot-server.js';

async function match(line, dataDir = scratchFolder()) {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  await matchCommand().parseAsync([...line.split(' ').filter(Boolean), '--data-dir', dataDir], {
    from: 'user',
  });
  const [printed] = log.mock.lastCall;
  return line.includes('--json') ? JSON.parse(printed) : printed;
}

test('the results add up, and each replay ends as its game did', async () => {
  const { games, bots, results } = await match('easy easy hard --games 4 --seed 1 --json');
  expect(bots.map(({ name }) => name).sort()).toEqual(['easy', 'easy 2', 'hard']);
  expect(bots.map(({ wins, draws, losses }) => wins + draws + losses)).toEqual([games, games, games]);
  expect(results.map(({ seed }) => seed)).toEqual([1, 2, 3, 4]);
  for (const { replay: file, winner, deaths } of results) {
    const replay = parseReplay(readFileSync(file));
    expect(replay.stateAt(replay.length - 1).snakes[0]?.name ?? null).toBe(winner);
    expect(replay.deaths.map(({ name }) => name)).toEqual(deaths.map(({ name }) => name));
  }
});

test('a game can be played again from its seed, and --record off writes nothing', async () => {
  const dataDir = scratchFolder();
  const all = await match(
    'easy medium --mode rounds --width 12 --games 3 --parallel 2 --seed 5 --record off --json',
    dataDir,
  );
  const one = await match(
    'easy medium --mode rounds --width 12 --games 1 --seed 7 --record off --json',
    dataDir,
  );
  expect({ ...one.results[0], game: 3 }).toEqual(all.results[2]);
  expect(readdirSync(dataDir)).toEqual([]);
});

test('the table tells an author what failed and which games were lost', async () => {
  const { url } = await startBot(moving('north'));
  const table = await match(`--bot mine=${url} --games 2 --seed 1 --bot-timeout 10000`);
  expect(table).toMatch(/hard +2 +0 +0 +100%\nmine +0 +0 +2 +0% +wall 2/);
  expect(table).toMatch(/failed: bad-answer \d+; the last time, its answer is not JSON with a "move"/);
  expect(table).toMatch(/lost game 2, seed 2: wall on turn \d+ +\S+\.replay\.jsonl/);
});

test('the example webhook bot plays', async () => {
  const [url] = await launch(process.execPath, ['examples/battlesnake-bot.js', '0']).printed(/http\S+(?=\n)/);
  const { bots, results } = await match(`${url} easy --games 2 --seed 1 --bot-timeout 10000 --json`);
  const { moves, deaths } = bots.find(({ name }) => name !== 'easy');
  expect(moves).toMatchObject({ count: results[0].turns + results[1].turns });
  expect(moves.failures).toEqual({});
  expect(deaths.wall).toBeUndefined();
});

test.each([
  ['', 'Name the bots'],
  ['easy expert', '"expert" is not a bot'],
  ['mine=localhost:1', 'must be a URL'],
  ['easy --games 0', '--games'],
  ['easy --seed x', '--seed'],
  ['easy --width 3', 'width: must be a whole number from 5 to 512'],
])('"%s" is refused', async (line, message) => {
  await expect(match(line)).rejects.toThrow(message);
});
