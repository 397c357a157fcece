import { SnakepitError } from '../../../shared/errors.js';
import { shuffled } from '../chance.js';
import { publishStanding } from '../roster.js';
import type { Player, State } from '../state.js';
import type { World } from '../world.js';
import { isInRound } from './progress.js';

const refusal = (reason: string): SnakepitError => new SnakepitError('bad-request', reason);

/** How many teams there are, if they may change now. */
function teamsToChange(state: State): number {
  const { teams } = (state.nextSettings ?? state).options;
  if (!teams) throw refusal('This room has no teams.');
  if (state.series) throw refusal('The teams of this match are fixed.');
  if (isInRound(state)) throw refusal('Teams can change between rounds only.');
  return teams;
}

export function askForTeam({ state }: World, id: string, team: unknown): void {
  const teams = teamsToChange(state);
  if (typeof team !== 'number' || !Number.isInteger(team) || team < 0 || team >= teams)
    throw refusal(`team: must be a whole number from 0 to ${teams - 1}`);
  state.teamPicks = [...(state.teamPicks ?? []).filter(([other]) => other !== id), [id, team]];
}

export function askForShuffle({ state }: World, isHost: boolean): void {
  teamsToChange(state);
  if (!isHost) throw new SnakepitError('forbidden', 'Only the host may shuffle the teams.');
  state.teamPicks = undefined;
  state.isShuffleAsked = true;
}

function setTeam(world: World, player: Player, team: number): void {
  if (player.team === team) return;
  player.team = team;
  publishStanding(world, player);
}

const teamIndexes = ({ options }: State): number[] => [...Array(options.teams).keys()];

function sizesOf(state: State, players: Player[]): number[] {
  return teamIndexes(state).map((team) => players.filter((player) => player.team === team).length);
}

const smallest = (sizes: number[]): number => sizes.indexOf(Math.min(...sizes));

function shuffleTeams(world: World): void {
  const { state, bots } = world;
  const order = shuffled(state.random, teamIndexes(state));
  const people = state.players.filter(({ bot }) => !bot);
  for (const [index, player] of [
    ...shuffled(state.random, people),
    ...shuffled(state.random, bots),
  ].entries())
    setTeam(world, player, order[index % order.length] as number);
}

/** People stay where they chose to be, so the bots make up the numbers. */
function evenOutBots(world: World): void {
  const { state, bots } = world;
  const sizes = sizesOf(state, state.players);
  for (const bot of bots.toReversed()) {
    const [from, to] = [bot.team as number, smallest(sizes)];
    if ((sizes[from] as number) - (sizes[to] as number) < 2) continue;
    (sizes[from] as number)--;
    (sizes[to] as number)++;
    setTeam(world, bot, to);
  }
}

/** A person joins the team with the fewest people, and a bot the smallest. */
export function placeNewcomers(world: World): void {
  const { state } = world;
  for (const player of state.players) {
    if (player.team !== undefined) continue;
    const peers = player.bot ? state.players : state.players.filter(({ bot }) => !bot);
    setTeam(world, player, smallest(sizesOf(state, peers)));
  }
}

/** Between rounds: does what was asked for, and keeps the teams even. */
export function arrangeTeams(world: World): void {
  const { state } = world;
  const { teams = 0 } = state.options;
  if (state.isShuffleAsked) shuffleTeams(world);
  for (const [id, team] of state.teamPicks ?? []) {
    const player = world.playerById.get(id);
    if (player && team < teams) setTeam(world, player, team);
  }
  state.teamPicks = state.isShuffleAsked = undefined;
  placeNewcomers(world);
  evenOutBots(world);
}

/** Team-mates start side by side, and the teams in any order. */
export function byTeam(state: State, starters: Player[]): Player[] {
  const order = shuffled(state.random, teamIndexes(state));
  return order.flatMap((team) => starters.filter((player) => player.team === team));
}

export const teamsAmong = (members: { team?: number }[]): number =>
  new Set(members.map(({ team }) => team)).size;
