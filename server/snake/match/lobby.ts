import { SnakepitError } from '../../../shared/errors.js';
import { WAIT_SECONDS } from '../../../shared/snake/messages.js';
import { setReady } from '../roster.js';
import type { Stage, World } from '../world.js';
import { isInRound, updateMatch } from './progress.js';
import { beginRound } from './round.js';
import type { Start } from './starts.js';

/** The result stays up at least this long. */
export const RESULT_SECONDS = 3;

const SECONDS = {
  /** Someone alone waits for a friend who is a moment behind. */
  alone: 3,
  /** A person who is ready waits for the people who are not. */
  stragglers: 10,
  /** Bots wait for people, none of whom is ready. */
  idlers: 20,
};

export function takeReady(world: World): void {
  const { state } = world;
  if (state.readied.length === 0 && !state.unreadied) return;
  const mark = (id: string, isReady: boolean): void => {
    const player = world.playerById.get(id);
    if (player) setReady(world, player, isReady);
  };
  for (const id of state.unreadied ?? []) mark(id, false);
  state.unreadied = undefined;
  for (const id of state.readied.splice(0)) mark(id, true);
}

export function takeReadyBack(world: World, id: string): void {
  const { state } = world;
  state.readied = state.readied.filter((other) => other !== id);
  if (!state.match) return;
  state.unreadied = [...new Set(state.unreadied).add(id)];
  // The bots' own wait may have run out meanwhile.
  askToWait(world);
}

/** It runs out by itself, so a player who vanishes holds nothing up. People who are ready are never held. */
export function askToWait({ state: { match, tick, tickRate } }: World): void {
  if (match) match.waitUntil = tick + WAIT_SECONDS * tickRate;
}

/** Counted from the first `ready`, so that coming and going cannot put the round off. */
function startingTick({ state: { players, tick, tickRate }, match, bots }: World): number | null {
  let readyPeople = 0;
  for (const player of players) if (player.ready && !player.bot) readyPeople++;
  const earliest = match.began + (match.phase === 'over' ? RESULT_SECONDS * tickRate : 0);
  if (readyPeople === 0) {
    match.wantedSince = null;
    if (bots.length === players.length) return bots.length > 0 ? earliest : null;
    const { began, waitUntil = 0 } = match;
    if (bots.length < 2 || tick < waitUntil) return null;
    return Math.max(began, waitUntil) + SECONDS.idlers * tickRate;
  }
  match.wantedSince ??= tick;
  const isEveryoneReady = readyPeople + bots.length === players.length;
  const wait = !isEveryoneReady ? SECONDS.stragglers : players.length === 1 ? SECONDS.alone : 0;
  return Math.max(earliest, match.wantedSince + wait * tickRate);
}

/** For the room's host: the next step starts a round, with no wait for those who are not ready. */
export function askForStart({ state }: World): void {
  const refuse = (reason: string): never => {
    throw new SnakepitError('bad-request', reason);
  };
  if ((state.nextSettings ?? state).options.mode === 'arena') refuse('An arena has no rounds.');
  if (isInRound(state)) refuse('A round is under way.');
  if (state.readied.length === 0 && !state.players.some(({ ready }) => ready)) refuse('No one is ready yet.');
  state.isStartAsked = true;
}

export function startWhenReady(start: Start): Stage {
  return (world, context) => {
    const { state } = world;
    const isAsked = state.isStartAsked && state.players.some(({ ready }) => ready);
    const until = isAsked ? state.tick : startingTick(world);
    state.isStartAsked = undefined;
    if (until !== null && until <= state.tick) beginRound(world, start, context);
    else if (until !== world.match.until) updateMatch(world, { until });
  };
}
