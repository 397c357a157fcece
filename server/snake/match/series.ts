// The match of several rounds that a queue makes. It has no host, and no one says `ready`.
import { SnakepitError } from '../../../shared/errors.js';
import type { Series, SeriesDetails, SeriesResult } from '../../../shared/snake/series.js';
import type { GameContext, JoinContext, LeaveContext } from '../../game/context.js';
import type { SeriesSeat, SeriesState, State } from '../state.js';
import type { Stage, World } from '../world.js';
import { RESULT_SECONDS } from './lobby.js';
import { updateMatch } from './progress.js';
import { beginRound } from './round.js';
import { evenStart } from './starts.js';

const FIRST_TO = 2;
/** Draws don't count toward `FIRST_TO`, and could go on for ever. */
const MOST_ROUNDS = 5;
/** A rematch's players come one by one, for as long as a rematch may be asked for. */
const GATHERING_SECONDS = 120;

export function newSeries({ queue, teams }: { queue: string; teams: number[] }): SeriesState {
  return { queue, sizes: teams, wins: teams.map(() => 0), seats: [] };
}

const seatCount = ({ sizes }: SeriesState): number => sizes.reduce((sum, size) => sum + size, 0);
const isFull = (series: SeriesState): boolean => series.seats.length >= seatCount(series);
const sideOf = ({ seats }: SeriesState, side: number): SeriesSeat[] =>
  seats.filter((seat) => seat.side === side);
const isPersonHere = ({ bot, left }: SeriesSeat): boolean => !bot && !left;

export const viewSeries = (series: SeriesState): Series => ({
  queue: series.queue,
  firstTo: FIRST_TO,
  mostRounds: MOST_ROUNDS,
  seats: seatCount(series),
});

export function refuseLatecomer({ series }: State): void {
  if (series && isFull(series)) throw new SnakepitError('room-locked', 'This match has all its players.');
}

/** Returns the player's side. */
export function joinSeries(
  series: SeriesState,
  { id, name }: { id: string; name: string },
  { team, isBot, account }: JoinContext,
): number {
  const side = team ?? series.sizes.findIndex((size, index) => sideOf(series, index).length < size);
  const known = account && { account: account.id, rating: account.rating.value };
  series.seats.push({ id, name, ...(isBot && { bot: true }), ...known, score: 0, side });
  return side;
}

export function updateSeat({ series }: State, id: string, change: Partial<SeriesSeat>): void {
  const seat = series?.seats.find((each) => each.id === id);
  if (seat) Object.assign(seat, change);
}

function finish(
  series: SeriesState,
  reason: SeriesResult['reason'],
  winner: number | null,
  context: GameContext,
): void {
  const { queue, seats } = series;
  if (reason !== 'called-off') {
    // One who left has lost, whatever became of the team.
    const isFirst = ({ side, left }: SeriesSeat): boolean => !left && (winner === null || side === winner);
    const places = [seats.filter(isFirst), seats.filter((seat) => !isFirst(seat))];
    const wins = winner === 1 ? series.wins.toReversed() : series.wins;
    context.report({
      ranking: places.map((place) => place.map(({ id }) => id)),
      details: { queue, reason, wins, ...(winner === null && { draw: true }) } satisfies SeriesDetails,
    });
  }
  const sides = series.wins.map((wins, index) => ({
    wins,
    players: sideOf(series, index).map(({ side: _, isAway: __, ...player }) => player),
  }));
  context.end({ queue, reason, winner, sides } satisfies SeriesResult);
}

/** It acts at once, since a room that its last member has left plays no further tick. */
export function leaveSeries(series: SeriesState, id: string, context: LeaveContext): void {
  const seat = series.seats.find((each) => each.id === id);
  if (!seat) return;
  seat.left = true;
  const people = series.seats.filter(isPersonHere);
  // When no one can reach the server, the first seat to run out is no loser.
  const areAllAway =
    context.reason === 'timeout' && people.length > 0 && people.every(({ isAway }) => isAway);
  if (!isFull(series) || areAllAway) finish(series, 'called-off', null, context);
  else if (!seat.bot && !sideOf(series, seat.side).some(isPersonHere))
    finish(series, 'forfeit', 1 - seat.side, context);
}

/** In place of `startWhenReady`. A round waits for one who is away, for as long as the seat is held. */
export const startWhenAllAreHere: Stage = (world, context) => {
  const { state, match, series } = world;
  if (!isFull(series) && state.tick >= GATHERING_SECONDS * state.tickRate) {
    finish(series, 'called-off', null, context);
    return;
  }
  const areAllHere = isFull(series) && !series.seats.some(({ isAway, left }) => isAway && !left);
  const pause = match.phase === 'over' ? RESULT_SECONDS * state.tickRate : 0;
  const until = areAllHere ? match.began + pause : null;
  if (until !== null && until <= state.tick) beginRound(world, evenStart, context);
  else if (until !== match.until) updateMatch(world, { until });
};

/** After `endRound`. */
export function scoreSeries({ match, series }: World, context: GameContext): void {
  if (match.phase !== 'over') return;
  const { wins, seats } = series;
  const side = seats.find(({ id }) => id === match.winner)?.side;
  if (side !== undefined) (wins[side] as number)++;
  const most = Math.max(...wins);
  if (most < FIRST_TO && match.round < MOST_ROUNDS) return;
  const leader = wins.indexOf(most);
  finish(series, 'played', leader === wins.lastIndexOf(most) ? leader : null, context);
}
