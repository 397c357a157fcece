// What it costs to turn the blobs' views into packets, with no sockets.

import { seedRandom } from '../../dist/server/game/random.js';
import { Replication } from '../../dist/server/replication/replication.js';
import { Simulation } from '../../dist/server/simulation/simulation.js';
import { createPatchEncoder } from '../../dist/shared/patch/encoder.js';
import { BLOBS } from '../blobs/crowds.js';
import { nextTurn, steer } from '../blobs/rules.js';
import { games } from '../blobs/snakepit.js';
import { cpuMicrosOf, interleave } from '../measure.js';

const KINDS = ['all', 'near', 'mapped', 'sight', 'far-land'];
const ROOMS = 4;
const TICKS = 100;
const NO_LIMITS = { maxStateBytes: 1e12, maxPeakStateBytes: 1e12, maxStateRate: 1e12 };
const { roomSize, tickRate } = BLOBS;

/** A real server's rooms leave the processor's caches between two ticks. Writing to each line of this does the same. */
const ballast = new Int32Array(16 * 2 ** 20);
function emptyCaches() {
  for (let at = 0; at < ballast.length; at += 16) ballast[at]++;
}

function openRoom(game, seed) {
  const simulation = Simulation.start(game, { options: {}, tickRate, maxPlayers: roomSize, seed });
  const replication = new Replication(simulation, {
    createEncoder: () => createPatchEncoder(game.precision, simulation.sightLists),
    limits: NO_LIMITS,
  });
  const viewers = Array.from({ length: roomSize }, (_, index) => {
    const viewer = { id: `player${index + 10}`, frames: 'patch', deliver() {} };
    game.join(simulation.state, { id: viewer.id, name: `Player ${index}` });
    replication.subscribe(viewer, viewer.id, {});
    return viewer;
  });
  return { simulation, replication, viewers };
}

function caseOf(game, isCold) {
  const random = seedRandom(1);
  const rooms = Array.from({ length: ROOMS }, (_, seed) => openRoom(game, seed));
  const run = () => {
    let micros = 0;
    let bytes = 0;
    for (let tick = 0; tick < TICKS; tick++) {
      if (isCold) emptyCaches();
      for (const { simulation, replication, viewers } of rooms) {
        for (const { id } of viewers) {
          const degrees = nextTurn(random);
          if (degrees !== undefined) steer(simulation.state, id, degrees);
        }
        simulation.step();
        micros += cpuMicrosOf(() => replication.sendTick(viewers, tickRate));
        bytes += replication.sentBytes;
      }
    }
    const sent = TICKS * ROOMS * roomSize;
    return { micros: micros / sent, bytes: bytes / sent };
  };
  run();
  return run;
}

export async function encode() {
  const cases = KINDS.flatMap((kind) => [
    [`${kind}, warm`, caseOf(games[kind], false)],
    [`${kind}, cold`, caseOf(games[kind], true)],
  ]);
  const table = await interleave(Object.fromEntries(cases));
  return { title: "From the blobs' state to packets, per player and tick", table, targets: [] };
}
