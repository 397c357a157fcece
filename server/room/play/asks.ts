import type { Refusal } from '../../../shared/errors.js';
import { refusalOf } from '../../refusal.js';
import type { Room } from '../room.js';
import type { Seat } from '../seat.js';
import type { Reply } from '../subscriber.js';

const KEPT_ANSWERS = 16;
const FORGOTTEN: Refusal = {
  code: 'dropped',
  message: 'This ask was refused when it was first sent, or its answer is no longer kept.',
};

type Answer = NonNullable<Seat['answers']>[number];

/**
 * Runs `apply` once for each number, however often it comes, and answers when the result is both shown and stored.
 * The answers are kept in the seat, so that a state and its answers are stored together or not at all.
 */
export function answerAsk(
  room: Room,
  seat: Seat,
  number: number | undefined,
  apply: () => unknown,
  reply: Reply,
): void {
  const isRepeat = number !== undefined && number <= (seat.asked ?? 0);
  const kept = isRepeat ? seat.answers?.find((answer) => answer.number === number) : undefined;
  const answer: Answer = kept ?? { number: number ?? 0, refusal: isRepeat ? FORGOTTEN : undefined };
  if (!isRepeat) {
    try {
      answer.reply = apply();
    } catch (error) {
      answer.refusal = refusalOf(error, room.context.log);
    }
    if (number !== undefined) {
      seat.asked = number;
      seat.answers = [...(seat.answers ?? []).slice(1 - KEPT_ANSWERS), answer];
    }
  }
  // The game broke on it, and the sender has heard that the room is closed.
  if (!room.isOpen) reply({ code: 'game-error', message: 'The game failed, so its room was closed.' });
  else if (answer.refusal) reply(answer.refusal);
  else room.loop.afterFrame(() => room.changes.commit(() => reply(undefined, { reply: answer.reply }), true));
}
