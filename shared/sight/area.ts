// What `sight` means, for the encoder and for whole states alike.

/** What one member sees: the items that are less than `range` away from `x` and `y`, on both axes. */
export interface Area {
  x: number;
  y: number;
  range: number;
}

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
