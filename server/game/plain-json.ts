import { messageOf } from '../../shared/errors.js';

const LONGEST_PATH = 300;
/** JSON.stringify recurses, and Node's stack ends at about twice this depth. */
const DEEPEST = 2500;

type Fields = Record<string | number, unknown>;

/** A place in the state. The root has no parent. */
interface Place {
  parent: Visit | undefined;
  key: string | number;
}

/** An object or a list whose children are being looked at. */
interface Visit extends Place {
  /** What JSON reads: the object itself, or what its `toJSON` gave. */
  fields: Fields;
  /** Undefined for a list. */
  keys: string[] | undefined;
  next: number;
  depth: number;
  isOpen: boolean;
}

const isObject = (value: unknown): value is Fields => typeof value === 'object' && value !== null;

/** What JSON writes in place of this value. */
function afterToJson(value: unknown, key: string | number): unknown {
  const toJSON = (value as { toJSON?: unknown } | null | undefined)?.toJSON;
  return typeof toJSON === 'function' ? toJSON.call(value, String(key)) : value;
}

function pathOf(place: Place): string {
  let path = '';
  for (let at = place; at.parent; at = at.parent)
    path = (/^[A-Za-z_$][\w$]*$/.test(String(at.key)) ? `.${at.key}` : `[${JSON.stringify(at.key)}]`) + path;
  const half = LONGEST_PATH / 2;
  return `state${path.length > LONGEST_PATH ? `${path.slice(0, half)}…${path.slice(-half)}` : path}`;
}

/** What the value is, if JSON would give back something else. */
function changedKind(value: unknown, isInList: boolean): string | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : String(value);
  // A field that is undefined reads the same once it is gone, but an item becomes null.
  if (value === undefined) return isInList ? 'undefined' : undefined;
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return undefined;
  if (typeof value !== 'object') return `a ${typeof value}`;
  // Not a comparison with Object.prototype, since a test runner may have a realm of its own.
  const prototype = Object.getPrototypeOf(value);
  const isPlain = Array.isArray(value) || !prototype || !Object.getPrototypeOf(prototype);
  return isPlain ? undefined : `a ${prototype.constructor?.name || 'class instance'}`;
}

/** Walks a state as JSON.stringify does, but in a loop, and through each object once. */
class Search {
  /** The first thing that JSON would write, but not give back as it was. */
  change: string | undefined;
  private readonly visits = new Map<object, Visit>();
  private current: Visit | undefined;

  /** Gives the first thing on which JSON.stringify throws. */
  run(state: unknown): string | undefined {
    let failure = this.read({ '': state }, '');
    while (!failure && this.current) {
      const visit = this.current;
      const { fields, keys } = visit;
      const index = visit.next++;
      if (index < ((keys ?? fields).length as number)) failure = this.read(fields, keys?.[index] ?? index);
      else {
        visit.isOpen = false;
        this.current = visit.parent;
      }
    }
    return failure;
  }

  private read(holder: Fields, key: string | number): string | undefined {
    try {
      const value = holder[key];
      const kind = this.change ? undefined : changedKind(value, typeof key === 'number');
      if (kind) this.change = `${this.pathTo(key)} is ${kind}`;
      if (!isObject(value) && typeof value !== 'bigint' && typeof value !== 'function') return undefined;
      const written = afterToJson(value, key);
      if (typeof written === 'bigint' || written instanceof BigInt) return `${this.pathTo(key)} is a bigint`;
      return isObject(written) ? this.enter(isObject(value) ? value : written, written, key) : undefined;
    } catch (error) {
      return `${this.pathTo(key)} throws when it is read: ${messageOf(error).slice(0, LONGEST_PATH)}`;
    }
  }

  private enter(source: object, fields: Fields, key: string | number): string | undefined {
    const earlier = this.visits.get(source);
    if (earlier?.isOpen) return `${this.pathTo(key)} is ${pathOf(earlier)}, an object that contains itself`;
    // Two copies of a constant serve as well as one, though what is inside it may not be constant.
    if (earlier && (this.change || !Object.isFrozen(source))) {
      this.change ??= `${pathOf(earlier)} and ${this.pathTo(key)} are one object, which would become two`;
      return undefined;
    }
    const parent = this.current;
    const depth = (parent?.depth ?? 0) + 1;
    if (depth > DEEPEST) return `${this.pathTo(key)} is nested more than ${DEEPEST} deep`;
    // A typed array's items are all of one kind, and there may be millions.
    const keys = Array.isArray(fields) ? undefined : ArrayBuffer.isView(fields) ? ['0'] : Object.keys(fields);
    this.current = { parent, key, fields, keys, next: 0, depth, isOpen: true };
    this.visits.set(source, this.current);
    return undefined;
  }

  private pathTo(key: string | number): string {
    return pathOf({ parent: this.current, key });
  }
}

/**
 * What keeps a state from surviving JSON, as in `state.players[0].seen is a Map`. Something on which JSON.stringify
 * throws is named before something that it would only change. It never throws.
 */
export function findNonJson(state: unknown): string | undefined {
  const search = new Search();
  return search.run(state) ?? search.change;
}

/** An object whose own fields are those that JSON would write for a view, and which is safe to spread. */
export function fieldsOf(view: unknown): object | undefined {
  const written = afterToJson(view, '');
  if (!isObject(written)) return undefined;
  // JSON calls one toJSON for a value, and leaves a second out as it does any function.
  return typeof written.toJSON === 'function' ? { ...written, toJSON: undefined } : written;
}

export const toJson = (value: unknown): string => JSON.stringify(value) ?? 'null';
/** A copy, as someone on another node would get it. */
export const throughJson = <Value>(value: Value): Value => JSON.parse(toJson(value));
