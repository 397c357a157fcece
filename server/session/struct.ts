import JSON5 from 'json5';
import { readCallbackId } from '../../shared/callback-id.js';
import { messageOf, SnakepitError } from '../../shared/errors.js';
import { checkPlain } from '../guard/payload.js';

/** GameMaker code joins text into a struct without escaping it, so `it's` arrives with a bare quote. */
const APOSTROPHE = /(?<=[\p{L}\p{N}])'(?=[\p{L}\p{N}]| +[\p{L}\p{N}])/gu;

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // JSON5 writes a warning to the console for each of these two.
    const safe = text.replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029');
    try {
      return JSON5.parse(safe);
    } catch (error) {
      try {
        return JSON5.parse(safe.replace(APOSTROPHE, "\\'"));
      } catch {
        throw new SnakepitError(
          'bad-request',
          `The struct doesn't parse: ${messageOf(error).replace('JSON5: ', '')}`,
        );
      }
    }
  }
}

/** Reads an object, JSON text, or text with single quotes. */
export function readStruct(given: unknown, maxDepth: number): { id: string; payload: object } {
  const payload = typeof given === 'string' ? parse(given) : given;
  if (typeof payload !== 'object' || payload === null || !('CallBackID' in payload)) {
    throw new SnakepitError('bad-request', 'A struct is an object with a CallBackID.');
  }
  checkPlain(payload, maxDepth);
  try {
    return { id: readCallbackId(payload.CallBackID), payload };
  } catch (error) {
    throw new SnakepitError('bad-request', `CallBackID: ${messageOf(error)}`);
  }
}
