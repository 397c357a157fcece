// Reads where a list's items are, as JSON would write them.
import { type Resolved, resolve } from '../patch/capture.js';
import type { SightLists } from './area.js';

const LONGEST_ID = 64;

type Fields = Record<string, unknown>;

/** The list that a view has under one of sight's names. Anything else is sent as an empty one, and so hides nothing. */
export function listIn(value: Resolved, name: string, lists: SightLists): unknown[] {
  if (Array.isArray(value)) return value;
  if (value !== null)
    lists.onFault({
      kind: name,
      message: `sight names ${name}, which is no list, so it is sent as an empty one.`,
    });
  return [];
}

/** A misspelt name would send the whole list to everyone. */
export function checkNames(view: object, lists: SightLists): void {
  for (const name of lists.names)
    if (!Object.hasOwn(view, name))
      lists.onFault({
        kind: name,
        message: `sight names ${name}, which is not in the view. Check its spelling.`,
      });
}

/** JSON leaves out what an item inherits, such as a class's getter. */
function fieldsOf(item: Resolved | undefined): Fields {
  if (typeof item !== 'object' || item === null || Array.isArray(item)) return {};
  return Object.getPrototypeOf(item) === Object.prototype ? (item as Fields) : { ...item };
}

/** Writes an item's x and y into `places`. One that lacks them or an id gets NaN, and is told of. */
export function readPlace(
  items: unknown[],
  index: number,
  places: Float64Array,
  name: string,
  lists: SightLists,
): void {
  const { id, x, y } = fieldsOf(resolve(items[index], index));
  const hasId = typeof id === 'string' || Number.isFinite(id);
  if (hasId && Number.isFinite(x) && Number.isFinite(y)) {
    places[2 * index] = x as number;
    places[2 * index + 1] = y as number;
    return;
  }
  places[2 * index] = places[2 * index + 1] = Number.NaN;
  const field = !hasId ? 'id' : Number.isFinite(x) ? 'y' : 'x';
  const item = `${name}[${index}]${hasId ? `, with the id ${JSON.stringify(id).slice(0, LONGEST_ID)},` : ''}`;
  lists.onFault({
    kind: `${name} ${field}`,
    message: `${item} has no ${field}, so sight sends it to no one. Each item needs an id, and numbers as x and y.`,
  });
}
