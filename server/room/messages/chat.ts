import { SnakepitError } from '../../../shared/errors.js';
import { maskRoomKey } from '../../../shared/room-key.js';
import type { ChatLine } from '../../../shared/room-types.js';
import { Bucket } from '../../guard/bucket.js';
import { cleanName } from '../../guard/name.js';
import { type Packet, packetOfText } from '../../replication/packet.js';
import type { Member } from '../member.js';
import type { RoomScope } from '../scope.js';

/** The one callback that the server looks into. Its sender gets it too, to see what the others saw. */
export const CHAT = 'snakepit:chat';
const LONGEST_LINE = 300;

/** The line as the members will get it. It has the sender's name, since spectators are in no roster. */
export function readChatLine(payload: unknown, member: Member, room: RoomScope): ChatLine {
  if (room.access.record.isChatOff) throw new SnakepitError('forbidden', 'The host has turned chat off.');
  const given: unknown = (payload as { text?: unknown } | null)?.text;
  if (typeof given === 'string' && [...given].length > LONGEST_LINE)
    throw new SnakepitError('too-large', `A chat line has at most ${LONGEST_LINE} characters.`);
  member.chatLines ??= new Bucket(1, 5);
  if (!member.chatLines.take())
    throw new SnakepitError('rate-limited', 'You are chatting too fast. Wait a moment.');
  const text = typeof given === 'string' && cleanName(given, LONGEST_LINE);
  if (!text) throw new SnakepitError('bad-request', 'A chat line is {text}, with something to read in it.');
  const { id, name, firstId } = member.seat;
  return {
    text: room.context.blockedWords.mask(text),
    name,
    ...(room.members.host === id && { host: true }),
    ...(firstId !== undefined && { firstId }),
  };
}

const CHAT_EVENT = `["callback",{"id":${JSON.stringify(CHAT)},`;
/** So that a line is searched once, however many watch. */
const masked = new WeakMap<object, { key: string; packet: Packet }>();

/** A stored callback as those who came by the watch key get it: a chat line has dots for the room's key. */
export function packetForWatchers(entry: { text: string }, key: string): Packet {
  if (!entry.text.startsWith(CHAT_EVENT)) return packetOfText(entry.text);
  const known = masked.get(entry);
  if (known?.key === key) return known.packet;
  // Every text in it, since a hook may have given the line another shape.
  const mask = (_name: string, value: unknown): unknown =>
    typeof value === 'string' ? maskRoomKey(value, key) : value;
  const packet = packetOfText(JSON.stringify(JSON.parse(entry.text), mask));
  masked.set(entry, { key, packet });
  return packet;
}
