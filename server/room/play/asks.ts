import type { Refusal } from '../../../shared/errors.js';
import type { AskAnswer } from '../../../shared/events.js';
import { gameFailed, refusalOf } from '../../refusal.js';
import type { Member } from '../member.js';
import type { Room } from '../room.js';
import type { Reply } from '../subscriber.js';

const FORGOTTEN: Refusal = {
  code: 'dropped',
  message: 'This ask was refused when it was first sent, or its answer is no longer kept.',
};

export const wasAsked = ({ seat }: Member, number: number | undefined): boolean =>
  number !== undefined && number <= (seat.asked ?? 0);

/**
 * Runs `apply` once for each number, however often it comes, and answers when the result is both shown and stored.
 * The answers are kept in the seat, so that a state and its answers are stored together or not at all.
 */
export function answerAsk(
  room: Room,
  member: Member,
  number: number | undefined,
  apply: () => unknown,
  reply: Reply,
): void {
  const { seat } = member;
  const { log } = room.context;
  const isRepeat = wasAsked(member, number);
  const kept = isRepeat ? seat.answers?.find((answer) => answer.number === number) : undefined;
  const answer: AskAnswer = kept ?? { number: number ?? 0, refusal: isRepeat ? FORGOTTEN : undefined };
  if (!isRepeat) {
    try {
      answer.reply = apply();
    } catch (error) {
      answer.refusal = refusalOf(error, log);
    }
    if (number !== undefined) member.answered(answer);
  }
  const commit = (): void => {
    room.store
      .commit(() => reply(undefined, { reply: answer.reply }))
      // If the room has moved, the sender asks again at its next node.
      .catch((error) => error.code === 'unavailable' || reply(refusalOf(error, log)));
  };
  if (!room.isOpen) reply(refusalOf(gameFailed(), log));
  else if (answer.refusal) reply(answer.refusal);
  else room.loop.afterFrame(commit);
}
