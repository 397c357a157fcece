import type { StepContext } from '../../game/context.js';
import { shuffled } from '../chance.js';
import { applyRenames, publishStanding, setReady } from '../roster.js';
import type { Player, Snake } from '../state.js';
import type { World } from '../world.js';
import { updateMatch } from './progress.js';
import type { Start } from './starts.js';
import { byTeam, teamsAmong } from './teams.js';

export const COUNTDOWN_SECONDS = 3;
/** On a board with fewer cells than this for each, some wait for a later round. */
const CELLS_PER_STARTER = 2;

export function holdStill({ frame }: World): void {
  frame.still();
}

export function beginRound(world: World, start: Start, context: StepContext): void {
  const { state, match } = world;
  world.clear();
  world.frame.cleared();
  applyRenames(world);
  const until = state.tick + COUNTDOWN_SECONDS * state.tickRate;
  updateMatch(world, { phase: 'countdown', round: match.round + 1, until, winner: null, inset: 0 });
  // A series is one replay.
  if (!state.series) state.episode++;

  const ready = state.players.filter((player) => player.ready || state.series);
  const starters = shuffled(state.random, ready).slice(0, world.board.freeCells / CELLS_PER_STARTER);
  const people = starters.filter((player) => !player.bot);
  for (const player of people) setReady(world, player, false);
  Object.assign(match, { wantedSince: null, starters: starters.length, people: people.length });
  match.lineup = state.options.teams
    ? { ids: starters.map(({ id }) => id), teams: teamsAmong(starters) }
    : undefined;
  start(world, match.lineup ? byTeam(state, starters) : starters, context);
}

/** A round that one snake or one team started goes on until all are dead. */
function isDecided({ state: { snakes }, match: { starters, lineup } }: World): boolean {
  return lineup ? teamsAmong(snakes) < Math.min(lineup.teams, 2) : snakes.length < Math.min(starters, 2);
}

/** With teams, all who started the round for the survivor's team: the dead too. */
function winnersWith(world: World, survivor: Snake): Player[] {
  const ids = world.match.lineup?.ids ?? [survivor.id];
  return world.state.players.filter(({ id, team }) => team === survivor.team && ids.includes(id));
}

export function countDown(world: World, context: StepContext): void {
  const { state, match } = world;
  if (isDecided(world)) callOff(world);
  else if (state.tick >= (match.until ?? 0)) {
    updateMatch(world, { phase: 'playing', until: null });
    match.startedAt = state.tick;
    match.closedAt = state.tick;
    context.emit('roundStart', { round: match.round, players: state.snakes.map(({ id }) => id) });
  }
}

/** No one wins a round that the others left before it began. */
function callOff(world: World): void {
  for (const snake of world.state.snakes) setReady(world, world.playerOf(snake), true);
  world.clear();
  world.frame.cleared();
  updateMatch(world, { phase: 'lobby', round: world.match.round - 1, until: null });
}

export function endRound(world: World, context: StepContext): void {
  if (!isDecided(world)) return;
  const [survivor] = world.state.snakes;
  for (const player of survivor ? winnersWith(world, survivor) : []) {
    player.wins++;
    publishStanding(world, player);
  }
  const winner = survivor?.id ?? null;
  updateMatch(world, { phase: 'over', winner });
  const { round, lineup } = world.match;
  context.emit('roundEnd', { round, winner, ...(lineup && { team: survivor?.team ?? null }) });
}
