// Players coming and going. Only a step may change the view, so the roster hears of it at the next one.
import type { JoinContext, LeaveContext } from '../game/context.js';
import { endLife } from './best.js';
import { joinSeries, leaveSeries } from './match/series.js';
import { newPlayer } from './roster.js';
import type { World } from './world.js';

export function join({ state }: World, entrant: { id: string; name: string }, context: JoinContext): void {
  const { account, isBot } = context;
  const player = newPlayer(entrant.id, entrant.name, isBot ? 'seat' : null);
  if (account) player.account = { id: account.id, best: Number(account.data.best) || 0 };
  const team = state.series ? joinSeries(state.series, entrant, context) : context.team;
  if (team !== undefined && team < (state.options.teams ?? 0)) player.team = team;
  state.arrivals.push(player);
}

export function leave(world: World, id: string, context: LeaveContext): void {
  const { state } = world;
  const snake = world.snakeById.get(id);
  if (snake) endLife(world, snake, context);
  if (state.series) leaveSeries(state.series, id, context);
  state.readied = state.readied.filter((other) => other !== id);
  const waiting = state.arrivals.findIndex((player) => player.id === id);
  if (waiting < 0) state.departures.push(id);
  else state.arrivals.splice(waiting, 1);
}

export function ready({ state, snakeById }: World, id: string): void {
  // Once a round is under way, the living may be ready for the next one.
  const isForNextRound = state.match && state.match.phase !== 'countdown';
  const isNeedless = state.series || (!isForNextRound && snakeById.has(id));
  if (!isNeedless && !state.readied.includes(id)) state.readied.push(id);
}
