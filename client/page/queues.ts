import type { RoomInfo } from '../sdk/index.js';

/** Snake's queues. */
export type Queue = 'duel' | 'doubles';

export const isQueue = (name: unknown): name is Queue => name === 'duel' || name === 'doubles';

export function queueTitle(queue: string, isRated: boolean): string {
  if (queue === 'duel') return isRated ? 'Ranked duel' : 'Duel';
  return 'Doubles';
}

/** Says plainly when a match moves no rating. */
export const matchTitle = ({ queue, rated }: NonNullable<RoomInfo['match']>): string =>
  queueTitle(queue, rated) + (rated ? '' : ' · unrated');
