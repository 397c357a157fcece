import { messageOf, SnakepitError } from '../../shared/errors.js';

export { copyJson } from '../../shared/copy-json.js';

/** Throws `bad-request` for what JSON can't carry. */
export function toJson(value: object): string {
  try {
    return JSON.stringify(value, function (name, field) {
      // `field` has been through toJSON already, which hides a Buffer.
      const given = this[name];
      if (given instanceof ArrayBuffer || ArrayBuffer.isView(given)) throw new Error('it holds binary data');
      return field;
    });
  } catch (error) {
    throw new SnakepitError('bad-request', `The payload is not JSON: ${messageOf(error)}`);
  }
}
