import assert from 'node:assert';
import { SimulatedPlayer } from '../../dist/server/loadtest/player.js';
import { Tally } from '../../dist/server/loadtest/tally.js';
import { BLOBS, bareCrowds, optionsFor } from '../blobs/crowds.js';
import { contenders } from '../contenders.js';
import { interleave, measure, settings, target, WORK } from '../measure.js';

const JOINS_PER_SECOND = 10;

/** The longest-seated player leaves and a new one joins, over and over. */
function churn(players, { url }) {
  const ignored = new Tally(1);
  let next = 0;
  const timer = setInterval(async () => {
    const index = next++ % players.length;
    const room = await players[index].joined;
    players[index].leave();
    const request = { room, name: `Newcomer ${next}`, frames: 'delta' };
    players[index] = new SimulatedPlayer({ url }, request, ignored, next);
  }, 1000 / JOINS_PER_SECOND);
  return () => {
    clearInterval(timer);
    for (const player of players) player.joined.catch(() => {});
  };
}

/** `halfATick` names a bucket of the server's histogram. */
const oneRoom = (contender, work, halfATick, extras) => async () => {
  const sample = (server) => server.metrics();
  const run = await measure(contender, work, { sample, ...extras });
  const rise = (name) => run.after[name] - run.before[name];
  const ticks = rise('tick_lateness_seconds_count');
  const sentInTime = rise(`tick_lateness_seconds_bucket{le="${halfATick}"}`);
  assert(sentInTime >= 0, `The server has no bucket for ${halfATick} s.`);
  return {
    players: run.after.players,
    sentOnTime: sentInTime / ticks,
    arrivedOnTime: run.onTime,
    lateP99Ms: run.lateMs.p99,
    tickMs: (rise('tick_duration_seconds_sum') * 1000) / ticks,
    serverLoad: run.serverLoad,
    crowdLoad: run.generatorLoad,
  };
};

const onTime = (name, { sentOnTime, arrivedOnTime }) =>
  target(name, Math.min(sentOnTime, arrivedOnTime), { atLeast: 0.99 });

export async function bigRoom() {
  const extras = { during: churn, seconds: 20 };
  const table = await interleave({
    Snakepit: oneRoom(contenders.Snakepit, { ...WORK, players: 1000, roomSize: 1000 }, 0.0333, extras),
  });
  return {
    title: `One room of 1,000 snakes, with ${JOINS_PER_SECOND} leaving and joining a second`,
    table,
    targets: [onTime('ticks on time', table.Snakepit)],
  };
}

export async function bigWorld() {
  const withPlayers = (players) => {
    const work = { ...BLOBS, players, roomSize: players };
    // Twice as long as usual, so that one late tick in a hundred is more than a single tick.
    const extras = { options: optionsFor('huge', work), seconds: 2 * settings.seconds };
    return oneRoom(bareCrowds.Snakepit, work, 0.025, extras);
  };
  const table = await interleave({ 500: withPlayers(500), 1000: withPlayers(1000) });
  const targets = Object.entries(table).flatMap(([players, row]) => [
    onTime(`ticks on time for ${players}`, row),
    target(`players who stayed, of ${players}`, row.players, { atLeast: Number(players) }),
  ]);
  return { title: 'One room of blobs with `sight`, among 10,000 pellets', table, targets };
}
