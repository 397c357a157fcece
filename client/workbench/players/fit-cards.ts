const GAP = 10;
/** What a card adds to its page: the border, and the header and footer. */
const FRAME = { width: 2, height: 82 };
/** Its controls need this much. */
const NARROWEST = 236;

/** Sizes the cards as large as lets them all be seen. Each page keeps its screen's size, and is scaled. */
export function fitCards(grid: HTMLElement, [width, height]: readonly [number, number]): void {
  const count = grid.children.length;
  // On a narrow screen the whole workbench scrolls.
  const room = getComputedStyle(grid).overflowY === 'auto' ? grid.clientHeight : Infinity;
  let best = { columns: 1, scale: 0 };
  for (let columns = 1; columns <= count; columns++) {
    const rows = Math.ceil(count / columns);
    const across = (grid.clientWidth + GAP) / columns - GAP - FRAME.width;
    const down = (room + GAP) / rows - GAP - FRAME.height;
    const scale = Math.min(1, across / width, down / height);
    // Side by side is worth a little size, and keeps the cards in place when a notice takes some height.
    if (columns === 1 || (across >= NARROWEST && scale >= 0.85 * best.scale)) best = { columns, scale };
  }
  const scale = Math.max(0.2, Math.floor(best.scale * width) / width);
  const values = {
    columns: best.columns,
    scale,
    'page-width': `${width}px`,
    'page-height': `${height}px`,
    'card-width': `${Math.max(NARROWEST, scale * width) + FRAME.width}px`,
  };
  for (const [name, value] of Object.entries(values)) grid.style.setProperty(`--${name}`, String(value));
}
