// A state between two ticks. The SDK draws with it and a game's history looks back with it, so both find one place.
import { copyJson } from './copy-json.js';

export interface BlendOptions {
  /** Fields, at any depth, that keep their value until the next tick, as a score does. */
  counts?: readonly string[];
  /** A change of more than this in one tick is a jump. By default, three times the field's fastest steady change. */
  jump?: number;
}

/** The fastest steady change that each field has shown, by its path. */
export type Speeds = Map<string, number>;

type Fields = Record<string, unknown>;

const AXES = ['x', 'y', 'z'];
const JUMP_FACTOR = 3;
/** A state that is keyed by ids brings new paths for ever. */
const MOST_PATHS = 10_000;

const isObject = (value: unknown): value is Fields => typeof value === 'object' && value !== null;
const idOf = (item: unknown): unknown => (item as Fields | null)?.id;
const byId = (list: unknown[]): Map<unknown, unknown> => new Map(list.map((item) => [idOf(item), item]));

/** Whether an item was taken out and a later one has its place, so that places no longer tell which is which. */
function hasShifted(from: unknown[], to: unknown[]): boolean {
  const texts = from.map((item) => JSON.stringify(item));
  const place = texts.findIndex((text, index) => text !== JSON.stringify(to[index]));
  return place >= 0 && texts.includes(JSON.stringify(to[place]), place);
}

/**
 * A new value, `share` of the way from the second of three ticks to the third. The first only tells a steady move from
 * a jump. Whatever is not blended is as the second has it.
 */
export function blend<Value>(
  [earlier, from, to]: [Value | undefined, Value, Value],
  share: number,
  { counts = [], jump }: BlendOptions,
  speeds: Speeds,
): Value {
  /** Takes the fields that move together: a respawn may change x by much and y by little. */
  function jumps(
    keys: string[],
    path: string,
    earlier: Fields | undefined,
    from: Fields,
    to: Fields,
  ): boolean {
    let step = 0;
    let change = 0;
    for (const key of keys) {
      const delta = (to[key] as number) - (from[key] as number);
      step += delta ** 2;
      change += (delta - (from[key] as number) + (earlier?.[key] as number)) ** 2;
    }
    step = Math.sqrt(step);
    if (jump !== undefined) return !(step <= jump);
    let speed = speeds.get(path) ?? 0;
    if (step > speed && Math.sqrt(change) <= step / 2) {
      speed = step;
      speeds.set(path, speed);
    }
    // Something new, of a kind that has never moved, gets the benefit of the doubt.
    return speed || earlier ? !(step <= JUMP_FACTOR * speed) : Number.isNaN(step);
  }

  function mix(earlier: unknown, from: unknown, to: unknown, path: string): unknown {
    if (!isObject(from) || !isObject(to) || idOf(from) !== idOf(to)) return copyJson(from);
    const past = isObject(earlier) ? earlier : undefined;
    const isList = Array.isArray(from);
    if (isList !== Array.isArray(to)) return copyJson(from);
    if (isList && isObject(from[0]) && Array.isArray(to)) {
      if (idOf(from[0]) !== undefined) {
        const before = byId(Array.isArray(past) ? past : []);
        const after = byId(to);
        const find = (items: Map<unknown, unknown>, item: unknown): unknown =>
          idOf(item) === undefined ? undefined : items.get(idOf(item));
        return from.map((item) => mix(find(before, item), item, find(after, item), path));
      }
      return hasShifted(from, to)
        ? copyJson(from)
        : from.map((item, at) => mix(past?.[at], item, to[at], path));
    }
    const result = (isList ? [...from] : { ...from }) as Fields;
    const axes = AXES.filter((key) => typeof from[key] === 'number' && !counts.includes(key));
    const hasJumped = axes.length > 0 && jumps(axes, path, past, from, to);
    for (const key in result) {
      const start = from[key];
      const end = to[key];
      if (counts.includes(key)) result[key] = copyJson(start);
      else if (isObject(start)) result[key] = mix(past?.[key], start, end, `${path}.${key}`);
      else if (typeof start === 'number' && typeof end === 'number' && start !== end && !hasJumped) {
        if (axes.includes(key) || !jumps([key], `${path}.${key}`, past, from, to)) {
          result[key] = start + (end - start) * share;
        }
      }
    }
    return result;
  }

  if (speeds.size > MOST_PATHS) speeds.clear();
  return mix(earlier, from, to, '') as Value;
}
