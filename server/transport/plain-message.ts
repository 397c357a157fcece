import { isUtf8 } from 'node:buffer';
import { messageOf } from '../../shared/errors.js';
import { quote } from '../game/check.js';
import type { Packet } from '../replication/packet.js';

type Id = number | string | undefined;

/** An event, or what is wrong with the message. Either is answered under `id`, if that could be read. */
export type PlainMessage = { id: Id; event: string; args: unknown[] } | { id?: Id; fault: string };

const LONGEST_ID = 64;
const SHAPE = 'A message is a JSON object such as {"event": "echo", "args": [], "id": 1}.';

function decode(data: Buffer): string {
  const text = data.toString();
  let end = text.length;
  // Engines end a string with a NUL, or send the whole of a buffer that is padded with them.
  while (end > 0 && text.charCodeAt(end - 1) === 0) end -= 1;
  return text.slice(text[0] === '\ufeff' ? 1 : 0, end);
}

const isId = (id: unknown): id is Id =>
  id === undefined || Number.isFinite(id) || (typeof id === 'string' && id.length <= LONGEST_ID);

/** Reads the envelope of a message on /ws. The session checks the arguments. */
export function readPlainMessage(data: Buffer, isBinary: boolean): PlainMessage {
  // ws has checked a text frame.
  if (isBinary && !isUtf8(data)) return { fault: 'The message is not UTF-8 text.' };
  let message: Record<string, unknown>;
  try {
    message = JSON.parse(decode(data));
  } catch (error) {
    return { fault: `The message is not JSON: ${messageOf(error)}` };
  }
  if (typeof message !== 'object' || message === null || Array.isArray(message)) return { fault: SHAPE };
  // Clients in other languages send null for what they leave out.
  const id = message.id ?? undefined;
  const args = message.args ?? [];
  if (!isId(id)) return { fault: `"id" must be a number, or text of at most ${LONGEST_ID} characters.` };
  if (typeof message.event !== 'string') return { id, fault: `"event" must be an event's name. ${SHAPE}` };
  if (!Array.isArray(args)) return { id, fault: `"args" must be an array. ${SHAPE}` };
  for (const field in message) {
    if (field !== 'event' && field !== 'args' && field !== 'id')
      return { id, fault: `There is no field ${quote(field)}. ${SHAPE}` };
  }
  return { id, event: message.event, args };
}

/** `JSON.stringify` escapes a surrogate only if it stands alone. The first choice passes over escaped backslashes. */
const LONE_SURROGATE = /\\\\|\\ud[89a-f]../g;

/** Strict parsers, such as Godot 4's, refuse a whole message for half an emoji in it. */
const wellFormed = (json: string): string =>
  json.includes('\\ud')
    ? json.replace(LONE_SURROGATE, (found) => (found.length > 2 ? '\ufffd' : found))
    : json;

export const plainAnswerOf = (id: Id, answer: object): string =>
  wellFormed(JSON.stringify({ id, ...answer }));

/** `["tick",1]` becomes `{"event":"tick","args":[1]}`, unparsed: no event's name holds a quote. */
export function plainTextOf({ text }: Packet): string {
  const afterName = text.indexOf('"', 2) + 1;
  const rest = wellFormed(text.slice(text[afterName] === ',' ? afterName + 1 : afterName));
  return `{"event":${text.slice(1, afterName)},"args":[${rest}}`;
}
