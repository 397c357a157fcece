import type { Page } from 'playwright-core';
import { BACKGROUND, CLOSED, FLOOR } from '../../client/page/board/draw-floor.js';
import { OWN_COLOR } from '../../client/page/stage/colors.js';

/**
 * Reads the board's pixels, with either renderer. For a board that is shown whole, `own` has the cells that the
 * player's snake fills, as "x,y", and `pupils` is the middle of all pupils, in cells.
 */
export function readPicture(page: Page, columns: number, own = OWN_COLOR) {
  const colors = { floor: FLOOR, own, pupil: BACKGROUND, closed: CLOSED };
  return page.evaluate(
    async ({ columns, colors }) => {
      // WebGL's pixels can be read only in the frame that drew them.
      if (!window.heldFrames) await new Promise(requestAnimationFrame);
      const canvas = document.querySelector('canvas[aria-label=Board]');
      const { width, height } = canvas;
      const copy = new OffscreenCanvas(width, height).getContext('2d');
      copy.drawImage(canvas, 0, 0);
      const { data } = copy.getImageData(0, 0, width, height);
      const each = (color, visit) => {
        for (let at = 0; at < data.length; at += 4) {
          const isIt = ((data[at] << 16) | (data[at + 1] << 8) | data[at + 2]) === color;
          if (isIt) visit((at / 4) % width, Math.floor(at / 4 / width));
        }
      };

      let [left, top, right, bottom] = [width, height, 0, 0];
      each(colors.floor, (x, y) => {
        left = Math.min(left, x);
        top = Math.min(top, y);
        right = Math.max(right, x + 1);
        bottom = Math.max(bottom, y + 1);
      });
      const cell = (right - left) / columns;
      const filled = new Map();
      each(colors.own, (x, y) => {
        const key = `${Math.floor((x - left) / cell)},${Math.floor((y - top) / cell)}`;
        filled.set(key, (filled.get(key) ?? 0) + 1);
      });
      const pupils = { x: 0, y: 0, count: 0 };
      each(colors.pupil, (x, y) => {
        if (x < left || x >= right || y < top || y >= bottom) return;
        pupils.x += (x - left) / cell;
        pupils.y += (y - top) / cell;
        pupils.count++;
      });
      let closedPixels = 0;
      each(colors.closed, () => closedPixels++);
      return {
        floor: { width: right - left, height: bottom - top },
        own: [...filled].flatMap(([key, pixels]) => (pixels > 0.15 * cell ** 2 ? key : [])).sort(),
        pupils: { x: pupils.x / pupils.count, y: pupils.y / pupils.count },
        closedPixels,
      };
    },
    { columns, colors },
  );
}

export const cellsOf = ({ points }) => [...new Set(points.map(({ x, y }) => `${x},${y}`))].sort();

/** Lets a test hide the tab, which a headless browser never does: no frame is drawn until `showOneFrame`. */
export const makeHideable = (page: Page) =>
  page.addInitScript(() => {
    const request = requestAnimationFrame;
    window.requestAnimationFrame = (draw) => request((time) => window.heldFrames?.push(draw) ?? draw(time));
  });

const setHidden = (page: Page, hidden: boolean) =>
  page.evaluate((value) => {
    window.heldFrames ??= [];
    Object.defineProperty(document, 'hidden', { value, configurable: true });
    document.dispatchEvent(new Event('visibilitychange'));
  }, hidden);

export const hideTab = (page: Page) => setHidden(page, true);

export async function showOneFrame(page: Page) {
  await setHidden(page, false);
  await page.evaluate(() => {
    for (const draw of window.heldFrames.splice(0)) draw(performance.now());
  });
}

/** Stands between the page and its server, and can keep the ticks back, which stills the picture. */
export function tickGate() {
  const gate = {
    isOpen: true,
    prepare: (page: Page) =>
      page.routeWebSocket(/socket\.io/, (socket) => {
        socket.connectToServer().onMessage((message) => {
          if (gate.isOpen || !String(message).startsWith('42["tick"')) socket.send(message);
        });
      }),
  };
  return gate;
}
