// npm run bench [-- SECTION… --runs N --seconds N --warm-up N --players N --chart FILE]
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { findProgram, installCommand } from '../scripts/programs.js';
import { chartOf } from './chart.js';
import { installPeers } from './install.js';
import { settings, WORK } from './measure.js';

/** Each section's file and function, and the program that it needs. */
const SECTIONS = {
  'rooms-of-8': ['ticks', 'roomsOf8'],
  'rooms-of-32': ['ticks', 'roomsOf32'],
  'snake-sdk': ['side-by-side', 'snake'],
  'blobs-all': ['side-by-side', 'blobsAll'],
  'blobs-near': ['side-by-side', 'blobsNear'],
  'blobs-mapped': ['side-by-side', 'blobsMapped'],
  'blobs-sight': ['side-by-side', 'blobsSight'],
  'blobs-edges': ['side-by-side', 'blobsEdges'],
  'blobs-busy': ['side-by-side', 'busy'],
  'view-or-client': ['side-by-side', 'viewOrClient'],
  'still-items': ['side-by-side', 'stillItems'],
  'big-world': ['big-room', 'bigWorld'],
  encode: ['encode', 'encode'],
  apply: ['apply', 'apply'],
  diff: ['diff', 'diffScaling'],
  'waiting-rooms': ['waiting-rooms', 'waitingRooms'],
  restart: ['restart', 'restart', 'redis-server'],
  'sleeping-rooms': ['sleeping-rooms', 'sleepingRooms', 'redis-server'],
  release: ['release', 'againstRelease'],
  transports: ['transports', 'transports'],
  'many-rooms': ['ticks', 'tenTimesTheRooms'],
  'big-room': ['big-room', 'bigRoom'],
  publish: ['publish', 'publish'],
  flood: ['flood', 'flood'],
  'look-ahead': ['slow-links', 'lookAhead'],
  smooth: ['slow-links', 'smooth'],
  stamps: ['slow-links', 'stamps'],
  capacity: ['capacity', 'capacity'],
  redis: ['cluster', 'redisCost', 'redis-server'],
  shards: ['cluster', 'shards', 'redis-server'],
  'node-url': ['cluster', 'nodeUrl', 'redis-server'],
  workers: ['workers', 'workers', 'redis-server'],
  handover: ['handover', 'handover', 'redis-server'],
  'keep-rooms': ['keep-rooms', 'keepRooms'],
  journal: ['journal', 'journal'],
  'accounts-sqlite': ['accounts', 'onSqlite'],
  'accounts-postgres': ['accounts', 'onPostgres', 'postgres'],
  'match-quality': ['matching', 'quality'],
  'match-time': ['matching', 'time'],
  lobby: ['lobby', 'lobby', 'redis-server'],
  'match-latency': ['queue-latency', 'queueLatency', 'postgres'],
  steps: ['rules', 'steps'],
  duels: ['rules', 'duels'],
  page: ['page', 'page', 'chromium'],
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: Object.fromEntries(
    ['runs', 'seconds', 'warm-up', 'players', 'chart'].map((name) => [name, { type: 'string' }]),
  ),
});
for (const name of ['runs', 'seconds']) settings[name] = Number(values[name] ?? settings[name]);
settings.warmUpSeconds = Number(values['warm-up'] ?? settings.warmUpSeconds);
WORK.players = Number(values.players ?? WORK.players);
if (values.players) settings.sdkPlayers = WORK.players;
if (
  positionals.some((name) => !Object.hasOwn(SECTIONS, name)) ||
  !(settings.runs >= 1 && settings.seconds > 0 && settings.warmUpSeconds >= 0 && WORK.players >= 1)
) {
  console.error(
    `Give --runs, --seconds, --warm-up and --players as numbers, and any of: ${Object.keys(SECTIONS).join(', ')}.`,
  );
  process.exit(1);
}
if (Number.parseInt(process.versions.node, 10) < 22) {
  console.error(`Run the benchmark on Node 22 or later, which Colyseus needs. This is ${process.version}.`);
  process.exit(1);
}
installPeers();

console.log(
  `${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}; medians of ${settings.runs} runs`,
);
for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  const [file, run, program] = SECTIONS[name];
  if (program && !findProgram(program)) {
    console.log(`\n${name}: skipped; it needs \`${installCommand([program])}\``);
    continue;
  }
  const { title, table, targets } = await (await import(`./sections/${file}.js`))[run]();
  console.log(`\n${name}: ${title}`);
  console.table(table);
  for (const { name, value, target, met } of targets)
    console.log(`${met ? 'met   ' : 'MISSED'} ${name}: ${value} (${target})`);
  if (name === 'rooms-of-8' && values.chart) writeFileSync(values.chart, chartOf(table));
}
process.exit();
