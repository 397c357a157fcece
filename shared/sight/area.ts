// What `sight` means, for the encoder and for whole states alike.

/** What one member sees: the items that are less than `range` away from `x` and `y`, on both axes. */
export interface Area {
  x: number;
  y: number;
  range: number;
}

/** In it, nothing is seen. */
export const NOWHERE: Area = { x: 0, y: 0, range: 0 };

/** Whether the item at `index` is in the area. `places` has each item's x and y in turn, and NaN is in no area. */
export const isIn = (places: Float64Array, index: number, x: number, y: number, range: number): boolean =>
  Math.abs((places[2 * index] as number) - x) < range &&
  Math.abs((places[2 * index + 1] as number) - y) < range;

/** Something in a view that sight can't place, and so sends to no one. */
export interface SightFault {
  /** The same for faults of one kind, whichever item has them. */
  kind: string;
  message: string;
}

/** The fields of a view that each member sees only a part of. */
export interface SightLists {
  readonly names: readonly string[];
  onFault(fault: SightFault): void;
}
