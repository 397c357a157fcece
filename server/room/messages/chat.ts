import { SnakepitError } from '../../../shared/errors.js';
import { Bucket } from '../../guard/bucket.js';
import { cleanName } from '../../guard/name.js';
import type { Member } from '../member.js';
import type { RoomScope } from '../scope.js';

/** The one callback that the server looks into. Its sender gets it too, to see what the others saw. */
export const CHAT = 'snakepit:chat';
const LONGEST_LINE = 300;

/** The line as the members will get it. It has the sender's name, since spectators are in no roster. */
export function readChatLine(
  payload: unknown,
  member: Member,
  room: RoomScope,
): { text: string; name: string } {
  if (room.access.record.isChatOff) throw new SnakepitError('forbidden', 'The host has turned chat off.');
  const given: unknown = (payload as { text?: unknown } | null)?.text;
  if (typeof given === 'string' && [...given].length > LONGEST_LINE)
    throw new SnakepitError('too-large', `A chat line has at most ${LONGEST_LINE} characters.`);
  member.chatLines ??= new Bucket(1, 5);
  if (!member.chatLines.take())
    throw new SnakepitError('rate-limited', 'You are chatting too fast. Wait a moment.');
  const text = typeof given === 'string' && cleanName(given, LONGEST_LINE);
  if (!text) throw new SnakepitError('bad-request', 'A chat line is {text}, with something to read in it.');
  return { text: room.context.blockedWords.mask(text), name: member.seat.name };
}
