// What one step of the rules costs, its frame included, with no sockets. Run `npm run build` first.
import { pathToFileURL } from 'node:url';
import { nextRandom, seedRandom } from '../dist/server/game/random.js';
import { createSnakeGame } from '../dist/server/snake/index.js';

const CLOCKWISE = ['LEFT', 'UP', 'RIGHT', 'DOWN'];
const ROOM = { width: 80, height: 80, startLength: 20 };
const LONG = { width: 160, height: 160, wrap: true };
const STAIRS = { width: 512, height: 512, wrap: true, food: 0 };

// `ticks` is the length of one run. A case with `against` is compared with that one.
const CASES = [
  { name: '8 snakes, 80 x 80', players: 8, options: ROOM },
  { name: 'ten times the area', players: 8, options: { ...ROOM, width: 253, height: 253 }, against: 0 },
  { name: '8 snakes of length 10, 160 x 160', players: 8, options: { ...LONG, startLength: 10 } },
  { name: 'ten times the length', players: 8, options: { ...LONG, startLength: 100 }, against: 2 },
  // Long snakes that turn at random run into themselves. On stairs they cannot, so length shows by itself.
  { name: 'length 10, on stairs', players: 8, options: { ...STAIRS, startLength: 10 }, stairs: true },
  {
    name: 'ten times the length, on stairs',
    players: 8,
    options: { ...STAIRS, startLength: 100 },
    stairs: true,
    against: 4,
  },
  { name: '32 snakes, 160 x 160', players: 32, options: { ...ROOM, width: 160, height: 160 }, ticks: 10_000 },
  {
    name: '1,000 snakes, 512 x 512',
    players: 1000,
    options: { ...ROOM, width: 512, height: 512 },
    ticks: 500,
  },
  { name: 'quick play: 4 medium bots', options: { bots: 4 }, ticks: 5000 },
  { name: '16 hard bots, 48 x 32', options: { bots: 16, botLevel: 'hard' }, ticks: 500 },
  {
    name: '16 hard bots, 512 x 512',
    options: { bots: 16, botLevel: 'hard', width: 512, height: 512 },
    ticks: 500,
  },
];

/** A room whose players turn on one tick in ten, and respawn at once. Each call of the result plays one run. */
function prepare({ players = 0, options, ticks = 40_000, stairs }) {
  const game = createSnakeGame({ maxBots: 16 });
  const world = game.setup({ options: game.options.parse(options), tickRate: 15, maxPlayers: 1000, seed: 1 });
  const { snakeById, state } = world;
  const random = seedRandom(2);
  const ids = Array.from({ length: players }, (_, index) => String(index).padStart(8, 'p'));
  const dead = [...ids];
  const context = { tick: 0, emit() {}, die: (id) => dead.push(id) };
  for (const id of ids) game.join(world, { id, name: `Player ${id.slice(-3)}` });

  return () => {
    // Drawn beforehand, to keep the dice out of the timing.
    const turns = Array.from({ length: ticks }, () =>
      ids.filter(() => nextRandom(random) < 0.1).map((id) => [id, nextRandom(random) < 0.5 ? 1 : 3]),
    );
    let characters = 0;
    let deaths = 0;
    const start = performance.now();
    for (const turning of turns) {
      while (dead.length > 0) game.ready(world, dead.pop());
      for (const [id, veer] of turning) {
        const snake = snakeById.get(id);
        if (!snake) continue;
        const stair = snake.direction % 2 === 0 ? 'DOWN' : 'RIGHT';
        game.input(world, id, stairs ? stair : CLOCKWISE[(snake.direction + veer) % 4]);
      }
      context.tick++;
      game.step(world, context);
      characters += game.customFrames(world).length;
      deaths += state.deaths.length;
    }
    return {
      micros: ((performance.now() - start) * 1000) / ticks,
      characters: characters / ticks,
      deaths: deaths / ticks,
    };
  };
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** One row a case: the median of interleaved runs, after one to warm up. */
export function runSteps(runs = 5) {
  const players = CASES.map(prepare);
  const rounds = Array.from({ length: runs + 1 }, () => players.map((play) => play())).slice(1);
  const medianOf = (index, field) => median(rounds.map((round) => round[index][field]));
  const rounded = (value) => Number(value.toFixed(2));
  return CASES.map(({ name, against }, index) => ({
    name,
    microsPerStep: rounded(medianOf(index, 'micros')),
    charactersPerFrame: rounded(medianOf(index, 'characters')),
    deathsPerStep: rounded(medianOf(index, 'deaths')),
    ...(against !== undefined && { ratio: rounded(medianOf(index, 'micros') / medianOf(against, 'micros')) }),
  }));
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) console.table(runSteps());
