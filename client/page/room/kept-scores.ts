import type { Room } from '../../sdk/index.js';
import type { Timeline } from '../stage/timeline.js';
import { saved } from '../storage.js';

/** The server's state has no dead snake, so the tab carries their scores through a reload. */
export function keepScoresOfTheDead(room: Room, timeline: Timeline, signal: AbortSignal): void {
  const { snakes } = timeline.round;
  const roundId = (): string => `${room.id} ${timeline.state.match?.round}`;
  const kept = JSON.parse(saved.deadScores.get() ?? 'null');
  saved.deadScores.set(undefined);
  if (kept?.round === roundId()) for (const [id, snake] of kept.dead) snakes.set(id, snake);
  const keep = (): void => {
    const dead = [...snakes].filter(([id]) => !timeline.snakes.has(id));
    saved.deadScores.set(JSON.stringify({ round: roundId(), dead }));
  };
  addEventListener('pagehide', keep, { signal });
}
