import { messageOf, SnakepitError } from '../../../shared/errors.js';
import { refuseOpaque } from '../json.js';

/** A byte for the kind, a byte for the seconds that it may wait for the one before, and its number as a float64. */
export const HEADER_BYTES = 10;
const TEXT = 0;
const JSON_VALUE = 1;
const BINARY = 2;
/** No message, but word that none up to this number is still on its way. Older receivers drop it. */
const MARK = 3;

export type Frame = Uint8Array<ArrayBuffer>;

function bodyOf(message: unknown): [kind: number, body: Uint8Array] {
  if (message instanceof ArrayBuffer) return [BINARY, new Uint8Array(message)];
  if (ArrayBuffer.isView(message)) {
    return [BINARY, new Uint8Array(message.buffer, message.byteOffset, message.byteLength)];
  }
  const isText = typeof message === 'string';
  try {
    const text = isText
      ? message
      : JSON.stringify(message, (_name, field) => refuseOpaque(field, field === message));
    if (text === undefined) throw new Error(`it is of type ${typeof message}`);
    return [isText ? TEXT : JSON_VALUE, new TextEncoder().encode(text)];
  } catch (error) {
    throw new SnakepitError('bad-request', `A message must be text, JSON or bytes: ${messageOf(error)}`);
  }
}

export function toFrame(message: unknown, number: number): Frame {
  const [kind, body] = bodyOf(message);
  const frame = new Uint8Array(HEADER_BYTES + body.length);
  frame[0] = kind;
  new DataView(frame.buffer).setFloat64(2, number);
  frame.set(body, HEADER_BYTES);
  return frame;
}

export const markOf = (number: number): Frame => toFrame('', number).fill(MARK, 0, 1);

/** A copy that tells its receiver to wait for the message before it, which went another way. */
export const asFollower = (frame: Frame, seconds: number): Frame => frame.slice().fill(seconds, 1, 2);

/** For limits on memory. Even a small frame takes some. */
export const costOf = (frame: Frame): number => frame.length + 1000;

export interface Received {
  /** Undefined for a mark. */
  message: unknown;
  number: number;
  /** The seconds that it may wait for the message before it. */
  patience: number;
  cost: number;
}

/** Throws for what is no frame. */
export function fromFrame(frame: Frame): Received {
  const [kind, patience = 0] = frame;
  const body = frame.slice(HEADER_BYTES);
  let message: unknown = kind === MARK ? undefined : body;
  if (kind !== MARK && kind !== BINARY) {
    const text = new TextDecoder('utf-8', { ignoreBOM: true }).decode(body);
    message = kind === TEXT ? text : JSON.parse(text);
  }
  return { message, number: new DataView(frame.buffer).getFloat64(2), patience, cost: costOf(frame) };
}

// Neither goes through an iterator, which takes many times as long.
export const toBase64 = (frame: Frame): string => btoa(Reflect.apply(String.fromCharCode, null, frame));

export function fromBase64(text: string): Frame {
  const bytes = atob(text);
  return new Uint8Array(bytes.length).map((_, index) => bytes.charCodeAt(index));
}
