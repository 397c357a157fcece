// A state between two ticks. The SDK draws with it and a game's history looks back with it, so both find one place.
import { copyJson } from './copy-json.js';

export interface BlendOptions {
  /** Fields, at any depth, that keep their value until the next tick, as a score does. */
  counts?: readonly string[];
  /** Fields, at any depth, that hold radians. They turn the short way round. */
  angles?: readonly string[];
  /** A move of more than this in one tick is a jump. By default, three times the field's fastest steady change. */
  jump?: number;
}

/** The fastest steady change that each field has shown, by its path, and in each item that has an id. */
export type Speeds = Map<string, number>;

type Fields = Record<string, unknown>;

const AXES = ['x', 'y', 'z'];
const JUMP_FACTOR = 3;
const FULL_TURN = 2 * Math.PI;
/** A state that is keyed by ids brings new paths for ever. */
const MOST_PATHS = 10_000;

const isObject = (value: unknown): value is Fields => typeof value === 'object' && value !== null;
const idOf = (item: unknown): unknown => (item as Fields | null)?.id;
const hasId = (item: unknown): boolean => idOf(item) !== undefined;
const byId = (list: unknown[]): Map<unknown, unknown> => new Map(list.map((item) => [idOf(item), item]));

/** Whether an item was taken out, so that places no longer tell which is which. */
function hasShifted(from: unknown[], to: unknown[]): boolean {
  if (to.length < from.length) return true;
  if (!isObject(from[0])) return false;
  // Another was added in the same tick. That shows only if the one that moved up is unchanged.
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
  { counts = [], angles = [], jump }: BlendOptions,
  speeds: Speeds,
): Value {
  /** `path` is the same for all items of a list, and `owner` tells them apart by their ids. */
  function mix(
    earlier: unknown,
    from: unknown,
    to: unknown,
    path: string,
    owner: string,
    holdsAngles?: boolean,
  ): unknown {
    if (!isObject(from) || !isObject(to) || idOf(from) !== idOf(to)) return copyJson(from);
    const past = isObject(earlier) ? earlier : undefined;
    const isList = Array.isArray(from);
    if (isList !== Array.isArray(to)) return copyJson(from);
    if (isList && Array.isArray(to)) {
      if (from.some(hasId)) {
        const before = byId(Array.isArray(past) ? past : []);
        const after = byId(to);
        return from.map((item) => {
          const id = idOf(item);
          return mix(before.get(id), item, hasId(item) && after.get(id), path, `${owner} ${id}`, holdsAngles);
        });
      }
      if (hasShifted(from, to)) return copyJson(from);
      if (isObject(from[0]))
        return from.map((item, at) => mix(past?.[at], item, to[at], path, owner, holdsAngles));
    }

    /** Takes the fields that move together: a respawn may change x by much and y by little. */
    const jumps = (keys: string[], kind: string): boolean => {
      let step = 0;
      let change = 0;
      let onward = 0;
      for (const key of keys) {
        const delta = (to[key] as number) - (from[key] as number);
        const last = (from[key] as number) - (past?.[key] as number);
        step += delta ** 2;
        change += (delta - last) ** 2;
        onward += delta * last;
      }
      step = Math.sqrt(step);
      if (jump !== undefined && kind === path) return !(step <= jump);
      const own = kind + owner;
      if (Math.sqrt(change) <= step / 2) {
        for (const name of [kind, own]) if (step > (speeds.get(name) ?? 0)) speeds.set(name, step);
      }
      const speed = speeds.get(own) ?? speeds.get(kind) ?? 0;
      const isTooFast = !(step <= JUMP_FACTOR * speed);
      // `jump` is on the scale of positions. This field's may be far above it, or so far below that a wrap fits in.
      if (jump !== undefined && speed <= jump) return step > jump || (isTooFast && onward < 0);
      // Something new, of a kind that has never moved, gets the benefit of the doubt.
      return speed || past ? isTooFast : Number.isNaN(step);
    };

    const result = (isList ? [...from] : { ...from }) as Fields;
    const isAngle = (key: string): boolean => holdsAngles || angles.includes(key);
    const axes = AXES.filter(
      (key) => typeof from[key] === 'number' && !counts.includes(key) && !isAngle(key),
    );
    const hasJumped = axes.length > 0 && jumps(axes, path);
    for (const key in result) {
      const start = from[key];
      const end = to[key];
      if (counts.includes(key)) result[key] = copyJson(start);
      else if (isObject(start))
        result[key] = mix(past?.[key], start, end, `${path}.${key}`, owner, isAngle(key));
      else if (typeof start === 'number' && typeof end === 'number' && start !== end && !hasJumped) {
        let delta = end - start;
        if (isAngle(key)) delta -= FULL_TURN * Math.round(delta / FULL_TURN);
        else if (!axes.includes(key) && jumps([key], `${path}.${key}`)) continue;
        result[key] = start + delta * share;
      }
    }
    return result;
  }

  if (speeds.size > MOST_PATHS) speeds.clear();
  return mix(earlier, from, to, '', '') as Value;
}
