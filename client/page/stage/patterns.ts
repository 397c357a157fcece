/** A mark's strokes, in cells: how far toward the head, and how far to the side. A dot is a circle instead. */
type Strokes = [forward: number, aside: number][][];

export const STROKE_WIDTH = 0.15;
export const DOT_RADIUS = 0.15;

// biome-ignore format: one mark a line.
export const MARKS = {
  dot: [],
  stripe: [[[0, -0.34], [0, 0.34]]],
  chevron: [[[-0.14, -0.26], [0.14, 0], [-0.14, 0.26]]],
  dash: [[[-0.32, 0], [0.32, 0]]],
  cross: [[[-0.22, -0.22], [0.22, 0.22]], [[-0.22, 0.22], [0.22, -0.22]]],
  diamond: [[[0.3, 0], [0, 0.23], [-0.3, 0], [0, -0.23], [0.3, 0], [0, 0.23]]],
} satisfies Record<string, Strokes>;

export type Mark = keyof typeof MARKS;
/** Two marks that take turns along a body. */
export type Pattern = readonly [Mark | undefined, Mark | undefined];

export interface Skin {
  color: number;
  pattern: Pattern;
}

const ALL = Object.keys(MARKS) as Mark[];

/** All differ, and the most distinct come first. */
export const PATTERNS: Pattern[] = [
  ...ALL.map((mark): Pattern => [mark, mark]),
  [undefined, undefined],
  ...ALL.flatMap((first, index) => ALL.slice(index + 1).map((second): Pattern => [first, second])),
  ...ALL.map((mark): Pattern => [mark, undefined]),
];
