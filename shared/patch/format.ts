// What the encoder and the decoder must compute alike. Replays store frames, so docs/patches.md fixes all of it.

/** Each stands for six bits. */
export const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';
export const TEXT_MARK = '.';
export const CHECKSUM_DIGITS = 3;
/** The largest prime that three digits hold. */
export const CHECKSUM_MODULUS = 262_139;
export const MAX_DEPTH = 500;
/** Up to this many children, the edited ones are named by a bit each. */
export const MASK_LIMIT = 8;

// The orders of the Exp-Golomb codes.
export const INTEGER_ORDER = 4;
export const FRACTION_ORDER = 10;
export const RESIDUAL_ORDER = 3;
export const LENGTH_ORDER = 3;
export const KEEP_ORDER = 4;

// The operations of a layout, two bits each.
export const KEEP = 0;
export const SEEK = 1;
export const INSERT = 2;
export const END = 3;

export type Primitive = null | boolean | number | string;

export const addToChecksum = (sum: number, character: number): number =>
  (sum * 4093 + character) % CHECKSUM_MODULUS;

/** Never 0, which is the sequence number of a stream's first frame. */
export const nextSequence = (sequence: number): number => (sequence % (CHECKSUM_MODULUS - 1)) + 1;

/** The nearest multiple of `1 / scale`. A number stays as it is if floating point would move it further than half. */
export function quantize(value: number, scale: number): number {
  if (scale === 0 || Number.isInteger(value)) return value + 0;
  const steps = Math.round(value * scale);
  const rounded = steps / scale + 0;
  return Math.abs(steps) < 2 ** 48 && Math.abs(rounded - value) <= 0.5 / scale ? rounded : value;
}

/** Steps per unit for a change to this number. Counters move in whole steps, whatever the stream's scale. */
export const scaleFor = (value: number, velocity: number, scale: number): number =>
  Number.isInteger(value) && Number.isInteger(velocity) ? 1 : scale;

/** The order of code that suits a count of steps as large as this number. */
export const orderFor = (size: number, scale: number): number =>
  31 - Math.clz32(Math.min(Math.round(Math.abs(size) * scale), 2 ** 24) | 1);

export const double = new DataView(new ArrayBuffer(8));

/** At scale 0, a step is one in the last place of the double, which is how far off a sum of doubles tends to be. */
export function addSteps(from: number, steps: number, scale: number): number {
  if (scale > 0) return (Math.round(from * scale) + steps) / scale;
  double.setFloat64(0, from);
  double.setInt32(4, double.getInt32(4) + steps);
  return double.getFloat64(0);
}

/** Sets a field as JSON.parse does: `__proto__` is a key like any other. */
export function setField(object: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== '__proto__') object[key] = value;
  else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
}

/** In place of an old index, for a child that was not there. */
export const NEW = -1;

/** In place of a velocity that not every receiver has. The change is then written so that it needs none. */
export const UNKNOWN = Number.NaN;

export const asId = (value: unknown): string | number | undefined =>
  typeof value === 'string' || Number.isInteger(value) ? (value as string | number) : undefined;
