import type { Point } from '../../../shared/snake/state.js';
import type { Board } from '../board.js';
import type { Place } from '../rules/spawn.js';

const MOST_ON_A_RING = 12;
/** Of the board's width and height. */
const RING_RADIUS = 0.3;

const cellOf = ({ width }: Board, { x, y }: Point): number => y * width + x;

/** All face clockwise, so that no two start on a collision course. */
function ring(board: Board, count: number): Place[] {
  const places: Place[] = [];
  for (let index = 0; index < count; index++) {
    // An exact mirror image, where rounding would favour one side.
    const opposite = count % 2 === 0 ? places[index - count / 2] : undefined;
    if (opposite) {
      places.push({
        cell: board.width * board.height - 1 - opposite.cell,
        direction: opposite.direction ^ 2,
      });
      continue;
    }
    const angle = 2 * Math.PI * (index / count + 0.6);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const x = Math.round((board.width - 1) * (0.5 + RING_RADIUS * cos));
    const y = Math.round((board.height - 1) * (0.5 + RING_RADIUS * sin));
    const isAcross = Math.abs(sin) * board.width > Math.abs(cos) * board.height;
    places.push({ cell: cellOf(board, { x, y }), direction: isAcross ? (sin < 0 ? 2 : 0) : cos < 0 ? 1 : 3 });
  }
  return places;
}

/** Rows that face left and right in turn. */
function lattice(board: Board, count: number): Place[] {
  const { width, height } = board;
  const columns = Math.min(Math.ceil(Math.sqrt((count * width) / height)), width);
  const rows = Math.ceil(count / columns);
  return Array.from({ length: count }, (_, index) => {
    const row = index % rows;
    const inRow = Math.ceil((count - row) / rows);
    const x = Math.floor(((Math.floor(index / rows) + 0.5) * width) / inRow);
    const y = Math.floor(((row + 0.5) * height) / rows);
    const roomRight = width - 1 - x;
    const isCramped = Math.min(x, roomRight) < width / inRow;
    const facesRight = isCramped ? roomRight > x : row % 2 === 0;
    return { cell: cellOf(board, { x, y }), direction: facesRight ? 2 : 0 };
  });
}

/** `count` different cells, evenly spread. */
export function evenPlaces(board: Board, count: number): Place[] {
  const places = count <= MOST_ON_A_RING ? ring(board, count) : [];
  return new Set(places.map(({ cell }) => cell)).size === count ? places : lattice(board, count);
}
