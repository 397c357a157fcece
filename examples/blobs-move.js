// How a blob moves. The server's step (blobs.js) and the page's look-ahead (blobs.html) both import it.
export const SIZE = 4000;
/** The minimap has this many cells a side. */
export const MAP_CELLS = 8;
export const TICK_RATE = 20;

/** @typedef {{ id: string, name: string, x: number, y: number, mass: number, heading: number | null }} Blob */

/** @type {(blob: Blob) => number} */
export const radiusOf = ({ mass }) => 6 * Math.sqrt(mass);

/**
 * How far a blob's camera shows: the larger it grows, the farther.
 * @type {(blob: Blob) => number}
 */
export const horizonOf = (blob) => 330 + 2 * radiusOf(blob);

/**
 * Plays one tick for one blob. An input is a heading in degrees, or null to stop.
 * @type {(world: { blobs: Blob[] }, inputs: (number | null)[], id: string) => void}
 */
export function advance({ blobs }, inputs, id) {
  const blob = blobs.find((other) => other.id === id);
  if (!blob) return;
  for (const heading of inputs) blob.heading = heading;
  if (blob.heading === null) return;
  const distance = 400 / blob.mass ** 0.25 / TICK_RATE;
  const angle = (blob.heading * Math.PI) / 180;
  blob.x = Math.max(0, Math.min(SIZE, blob.x + Math.cos(angle) * distance));
  blob.y = Math.max(0, Math.min(SIZE, blob.y + Math.sin(angle) * distance));
}
