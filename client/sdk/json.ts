import { messageOf, SnakepitError } from '../../shared/errors.js';

/** A deep copy of parsed JSON. It is several times faster than structuredClone, which jsdom also lacks. */
export function copyJson<Value>(value: Value): Value {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(copyJson) as Value;
  // Spreading makes `__proto__` an own key, after which assigning to it is safe.
  const copy = { ...value };
  for (const key in copy) {
    const field = copy[key];
    if (typeof field === 'object' && field !== null) copy[key] = copyJson(field);
  }
  return copy;
}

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
