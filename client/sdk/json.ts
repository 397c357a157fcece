import { messageOf, SnakepitError } from '../../shared/errors.js';

export { copyJson } from '../../shared/copy-json.js';

/** A replacer that throws for what JSON would silently make `{}` of, such as a Blob, a Map or an Error. */
export function refuseOpaque(_name: string, field: unknown): unknown {
  if (typeof field !== 'object' || !field || 'length' in field) return field;
  const kind = {}.toString.call(field).slice(8, -1);
  if (/^(Object|Number|Boolean)$/.test(kind) || Object.keys(field)[0]) return field;
  throw new Error(`JSON would make {} of this ${kind}`);
}

/** Throws `bad-request` for what JSON can't carry. */
export function toJson(value: object): string {
  try {
    return JSON.stringify(value, function (name, field) {
      // `field` has been through toJSON already, which hides a Buffer.
      const given = this[name];
      if (given instanceof ArrayBuffer || ArrayBuffer.isView(given)) throw new Error('it holds binary data');
      return refuseOpaque(name, field);
    });
  } catch (error) {
    throw new SnakepitError('bad-request', `The payload is not JSON: ${messageOf(error)}`);
  }
}
