import { messageOf, SnakepitError } from '../../shared/errors.js';

export { copyJson } from '../../shared/copy-json.js';

/**
 * Throws for a message that JSON would silently make `{}` of, such as a Map or an Error. Within a message only a Blob
 * is refused, since programs send objects of which such a field is no part that they need.
 */
export function refuseOpaque(field: unknown, isWhole: boolean): unknown {
  if (typeof field !== 'object' || !field || 'length' in field) return field;
  const kind = {}.toString.call(field).slice(8, -1);
  const isOpaque = isWhole
    ? !/^(Object|Number|Boolean)$/.test(kind) && !Object.keys(field)[0]
    : /^(Blob|File)$/.test(kind);
  if (isOpaque) throw new Error(`JSON would make {} of this ${kind}`);
  return field;
}

/** Throws `bad-request` for what JSON can't carry. */
export function toJson(value: object): string {
  try {
    return JSON.stringify(value, function (name, field) {
      // `field` has been through toJSON already, which hides a Buffer.
      const given = this[name];
      if (given instanceof ArrayBuffer || ArrayBuffer.isView(given)) throw new Error('it holds binary data');
      return refuseOpaque(field, this === value);
    });
  } catch (error) {
    throw new SnakepitError('bad-request', `The payload is not JSON: ${messageOf(error)}`);
  }
}
