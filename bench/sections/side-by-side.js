// Servers that run at once, mostly with real SDK clients: what a game's players will cost.
import assert from 'node:assert';
import { BLOBS, bareCrowds, itemsSeen, optionsFor, sdkCrowds } from '../blobs/crowds.js';
import { longWarmUp, measureTogether, medians, settings, target, WORK } from '../measure.js';
import { sdkSnakes } from '../sdk-crowds.js';

/** On each server. One process decodes for all the servers of a run, and more would fill its core. */
const PLAYERS = { snake: 200, near: 200, all: 100, stillItems: 100 };
const playersFor = (kind) => settings.sdkPlayers ?? PLAYERS[kind];

function rowOf(run, { work }) {
  assert(run.refused === 0 && run.lostLinks === 0, 'Some players were refused or cut off.');
  return {
    players: work.players,
    cpuMicros: run.cpu,
    inKernel: run.kernelCpu,
    bytesDown: run.bytesDown,
    bytesUp: run.bytesUp,
    heapKb: run.heapKb,
    ofWhichCode: run.codeKb,
    lateP99Ms: run.lateMs.p99,
    tickShare: run.ticks / (work.players * work.tickRate * run.seconds),
    crowdLoad: run.generatorLoad,
    ...(run.after && { itemsSeen: run.after }),
  };
}

/** Gives a row for each side. Its shares are of the last side's figures in the same run. */
async function sideBySide(sides) {
  const names = Object.keys(sides);
  const warmUpSeconds = sides[names[0]].work.players < 800 ? longWarmUp() : settings.warmUpSeconds;
  const runs = [];
  for (let run = 1; run <= settings.runs; run++) {
    console.error(`  run ${run} of ${settings.runs}: ${names.join(', ')}`);
    const results = await measureTogether(Object.values(sides), { warmUpSeconds });
    const rows = results.map((result, index) => rowOf(result, sides[names[index]]));
    const last = rows.at(-1);
    const shares = (row) => ({
      cpuShare: row.cpuMicros / last.cpuMicros,
      bytesShare: (row.bytesDown + row.bytesUp) / (last.bytesDown + last.bytesUp),
      heapShare: row.heapKb / last.heapKb,
    });
    runs.push(rows.map((row) => ({ ...row, ...shares(row) })));
  }
  return Object.fromEntries(names.map((name, index) => [name, medians(runs.map((rows) => rows[index]))]));
}

/** The figures count only if the clients kept up. */
function keptUp(table) {
  const rows = Object.values(table);
  return [
    target('ticks that arrived', Math.min(...rows.map((row) => row.tickShare)), { atLeast: 0.99 }),
    target("the clients' share of a core", Math.max(...rows.map((row) => row.crowdLoad)), { atMost: 0.8 }),
  ];
}

function blobsSide(crowds, name, game, players) {
  const work = { ...BLOBS, players };
  const sample = crowds === sdkCrowds ? (_server, rooms) => itemsSeen(name, game, rooms) : undefined;
  return { contender: crowds[name], work, options: optionsFor(game, work), sample };
}

/** Sections that share a case measure it once. */
const tables = {};

/** A schema always leaves out what it doesn't name, so Colyseus has one form of a view of what is near. */
function blobsTable(game, options = {}) {
  const kind = game === 'all' ? 'all' : 'near';
  const { crowds = sdkCrowds, theirs = kind, players = playersFor(kind) } = options;
  const key = `${game} ${theirs} ${players} ${crowds === sdkCrowds}`;
  tables[key] ??= sideBySide({
    Snakepit: blobsSide(crowds, 'Snakepit', game, players),
    Colyseus: blobsSide(crowds, 'Colyseus', theirs, players),
  });
  return tables[key];
}

const SHARES = { cpuShare: 'CPU', bytesShare: 'bytes, both ways,', heapShare: 'heap' };

function againstColyseus(what, table, limits) {
  const targets = Object.entries(limits).map(([share, atMost]) =>
    target(`${SHARES[share]} against Colyseus`, table.Snakepit[share], { atMost }),
  );
  return {
    title: `${what}, with SDK clients, per player (and tick)`,
    table,
    targets: [...targets, ...keptUp(table)],
  };
}

const blobs = (game, limits) => async () =>
  againstColyseus(`Blobs in rooms of ${BLOBS.roomSize} ("${game}")`, await blobsTable(game), limits);

export const blobsAll = blobs('all', { cpuShare: 0.9, bytesShare: 0.6 });
export const blobsNear = blobs('near', { cpuShare: 1.15, bytesShare: 0.6 });
export const blobsMapped = blobs('mapped', { cpuShare: 1.15 });
export const blobsSight = blobs('sight', { cpuShare: 0.7, bytesShare: 0.5, heapShare: 1 });

export async function blobsEdges() {
  const table = await blobsTable('sight', { theirs: 'edges' });
  return againstColyseus('"sight", beside a StateView that looks only along its edges', table, {});
}

export async function snake() {
  const side = (contender) => ({ contender, work: { ...WORK, players: playersFor('snake') } });
  const table = await sideBySide({ Snakepit: side(sdkSnakes.Snakepit), Colyseus: side(sdkSnakes.Colyseus) });
  return againstColyseus(`Snake in rooms of ${WORK.roomSize}`, table, { cpuShare: 0.65 });
}

export async function viewOrClient() {
  const table = {};
  for (const game of ['near', 'mapped']) {
    for (const [clients, crowds] of Object.entries({ bare: bareCrowds, SDK: sdkCrowds })) {
      const { Snakepit, Colyseus } = await blobsTable(game, { crowds });
      const { cpuMicros, cpuShare, bytesShare, heapShare, tickShare, crowdLoad } = Snakepit;
      const colyseusMicros = Colyseus.cpuMicros;
      table[`${game}, ${clients}`] = {
        cpuMicros,
        colyseusMicros,
        cpuShare,
        bytesShare,
        heapShare,
        tickShare,
        crowdLoad,
      };
    }
  }
  return { title: 'Two views and two kinds of client, as shares of Colyseus', table, targets: keptUp(table) };
}

/** A fuller server, on which the process's fixed costs weigh less. One process can't decode for so many. */
export async function busy() {
  const table = {};
  for (const game of ['all', 'mapped', 'sight']) {
    const { Snakepit, Colyseus } = await blobsTable(game, { crowds: bareCrowds, players: WORK.players });
    Object.assign(table, { [game]: Snakepit, [`${game}, Colyseus`]: Colyseus });
  }
  return { title: 'The blobs with bare sockets, per player (and tick)', table, targets: keptUp(table) };
}

export async function stillItems() {
  const games = ['far-land', 'wide', 'sight'];
  const table = await sideBySide(
    Object.fromEntries(
      games.map((game) => [game, blobsSide(sdkCrowds, 'Snakepit', game, playersFor('stillItems'))]),
    ),
  );
  const targets = games
    .slice(0, -1)
    .map((game) => target(`CPU in "${game}" against the small world`, table[game].cpuShare, { atMost: 1.5 }));
  return {
    title: 'Ten times the pellets, with SDK clients, per player (and tick)',
    table,
    targets: [...targets, ...keptUp(table)],
  };
}
