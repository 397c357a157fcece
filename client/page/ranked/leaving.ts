import type { Room } from '../../sdk/index.js';
import { askFirst } from '../ui/dialog.js';
import { h } from '../ui/dom.js';
import { isAtStake } from './stake.js';

/** Calls `leave`, after a warning if that loses a match. */
export function warnBeforeLeaving(room: Room, leave: () => unknown): void {
  if (!isAtStake(room)) {
    leave();
    return;
  }
  const cost = room.info.match?.rated ? 'counts as a loss, and lowers your rating' : 'counts as a loss';
  askFirst(
    'Leave the match?',
    'Leave and lose',
    async () => leave(),
    h('p', {}, `Leaving now ${cost}. The match goes on while you decide.`),
  );
}
