// Drops some of the history that the encoder and a client keep alike, for clients who may not have it.
import { UNKNOWN } from './format.js';
import { Container, isContainer, type Shadow } from './shadow.js';
import type { Table } from './table.js';

/** The client is told to do the same. */
export function forgetHistory(shadow: Shadow): void {
  if (!isContainer(shadow)) return;
  shadow.velocities = undefined;
  shadow.edited = undefined;
  if (shadow.table) shadow.table.history = undefined;
  if (!shadow.isFlat) for (const value of shadow.values) forgetHistory(value);
}

/** As a client holds a value that it was sent whole. Both are left with no table, so their children are matched alike. */
export function copyWithoutHistory(shadow: Shadow): Shadow {
  if (!isContainer(shadow)) return shadow;
  shadow.unpack();
  return new Container(shadow.keys, shadow.values.map(copyWithoutHistory), shadow.source);
}

/** For a child that was just edited: its next edit will rely on nothing that this one did not set. */
export function keepOnlyLastEdit(parent: Container, index: number): void {
  distrust(parent, index, true);
}

function distrust(parent: Container, index: number, wasEdited: boolean): void {
  if (parent.table) {
    distrustRow(parent.table, index, wasEdited);
    return;
  }
  const child = parent.values[index];
  if (isContainer(child)) {
    if (!wasEdited) child.edited = undefined;
    const { edited = [], length } = child;
    for (let at = 0, next = 0; at < length; at++) {
      const isNext = next < edited.length && edited[next] === at;
      if (isNext) next++;
      distrust(child, at, isNext);
    }
  } else if (!wasEdited && typeof child === 'number') {
    parent.velocities ??= new Array<number>(parent.values.length).fill(0);
    parent.velocities[index] = UNKNOWN;
  }
}

function distrustRow(table: Table, index: number, wasEdited: boolean): void {
  const { width } = table;
  const history = table.openHistory();
  const start = table.historyStart(table.order[index] as number);
  if (!wasEdited) history[start + width] = 0;
  const edited = history[start + width] as number;
  for (let column = 0; column < width; column++)
    if (!(edited & (1 << column))) history[start + column] = UNKNOWN;
}
