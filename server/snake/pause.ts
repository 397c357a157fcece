import { COUNT, type Count } from '../../shared/snake/messages.js';
import type { StepContext } from '../game/context.js';
import { updateMatch } from './match/progress.js';
import { COUNTDOWN_SECONDS } from './match/round.js';
import type { State } from './state.js';
import type { World } from './world.js';

/** After a longer one, players no longer know when their snakes will move. */
const LONGEST_UNCOUNTED_PAUSE_SECONDS = 2;

/** Whether the snakes stand still on `state.tick`, for the count after a pause. */
export const isCounting = ({ tick, stillUntil }: State): boolean =>
  stillUntil !== undefined && tick <= stillUntil;

/** Gives a count of three after a long pause. A round's own countdown starts over instead. */
export function notePause(world: World, { pausedSeconds }: StepContext): void {
  const { state } = world;
  if (pausedSeconds <= LONGEST_UNCOUNTED_PAUSE_SECONDS || state.snakes.length === 0) return;
  const until = state.tick + COUNTDOWN_SECONDS * state.tickRate;
  if (state.match?.phase === 'countdown') updateMatch(world, { until });
  else if (state.match?.phase !== 'over') state.stillUntil = until - 1;
}

/** One tick of the count, in place of the mode's own. */
export function playCount({ state, frame }: World, context: StepContext): void {
  const { match, tick, tickRate, stillUntil: until = tick } = state;
  frame.still();
  // These ticks are no moves: they don't bring the walls nearer, or count as a bot's turns.
  if (match) {
    match.startedAt++;
    match.closedAt++;
  }
  // Each second, for those who come meanwhile.
  if ((until + 1 - tick) % tickRate === 0) context.publish(COUNT, { until } satisfies Count);
}
