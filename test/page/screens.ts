// Using the page as people do on each kind of device, and checking what they see.
import { join } from 'node:path';
import axe from 'axe-core';
import type { Locator, Page } from 'playwright-core';
import { expect } from 'vitest';
import { button, PHONE } from './visit.js';

export const DEVICES = [
  { name: 'a desktop, by keyboard', options: { viewport: { width: 1280, height: 720 } } },
  { name: 'an upright phone', options: PHONE },
  { name: 'a phone on its side', options: { ...PHONE, viewport: { width: 667, height: 340 } } },
];

export const LONG_NAME = 'WWWWWWWWWWWWWWWWWWWW';
export const ARABIC_NAME = 'ثعبان الصحراء السريع';

const hasTouch = (page: Page) => page.evaluate(() => navigator.maxTouchPoints > 0);

export async function tabTo(control: Locator) {
  await control.waitFor();
  for (let tabs = 0; !(await control.evaluate((element) => element === document.activeElement)); tabs++) {
    if (tabs > 60) throw new Error(`Tab does not reach ${control}.`);
    await control.page().keyboard.press('Tab');
  }
}

/** Taps the button on a phone. Elsewhere it gets there by Tab, and presses Enter. */
export async function press(page: Page, name: string) {
  const control = button(page, name).last();
  if (await hasTouch(page)) return tap(control);
  await tabTo(control);
  await page.keyboard.press('Enter');
}

/** Taps the radio button on a phone. Elsewhere it gets there by Tab and the arrows. */
export async function choose(page: Page, group: string, name: string) {
  const radios = page.getByRole('radiogroup', { name: group });
  const radio = radios.getByRole('radio', { name, exact: true });
  if (await hasTouch(page)) return tap(radio);
  await tabTo(radios.getByRole('radio', { checked: true }));
  for (let presses = 0; presses < 20 && !(await radio.isChecked()); presses++)
    await page.keyboard.press('ArrowRight');
}

const lastTaps = new WeakMap<Page, number>();

/** The page drops a tap that comes right after another in the same place. */
async function tap(control: Locator) {
  const page = control.page();
  await page.waitForTimeout(Math.max(0, (lastTaps.get(page) ?? 0) + 400 - Date.now()));
  await control.tap();
  lastTaps.set(page, Date.now());
}

/** Expects no serious problem of accessibility, and nothing to scroll sideways. `SCREENSHOTS` names a folder for a picture. */
export async function checkScreen(page: Page, name: string) {
  // Text that is fading in has too little contrast.
  await page.evaluate(() => {
    for (const animation of document.getAnimations())
      if (animation.effect.getComputedTiming().endTime < Infinity) animation.finish();
  });
  const { width, height } = page.viewportSize();
  const folder = process.env.SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${width}x${height} ${name}.png`) });
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
  const problems = await page.evaluate(async () => {
    const { violations } = await window.axe.run({ resultTypes: ['violations'], preload: false });
    const tooWide = [document.documentElement, ...document.querySelectorAll('dialog')].filter(
      ({ scrollWidth, clientWidth }) => scrollWidth > clientWidth,
    );
    return [
      ...violations
        .filter(({ impact }) => impact === 'serious' || impact === 'critical')
        .flatMap(({ id, nodes }) =>
          nodes.map(({ target, failureSummary }) => `${id} at ${target}: ${failureSummary}`),
        ),
      ...tooWide.map(({ tagName }) => `${tagName} scrolls sideways`),
    ];
  });
  expect.soft(problems.join('\n'), `${name} at ${width}×${height}`).toBe('');
}

/** Whether all of it can be seen without scrolling, and nothing covers its middle. */
export const isInSight = (locator: Locator) =>
  locator.evaluate((element) => {
    const { left, top, right, bottom } = element.getBoundingClientRect();
    const isUncovered = element.contains(document.elementFromPoint((left + right) / 2, (top + bottom) / 2));
    return isUncovered && left >= 0 && top >= 0 && right <= innerWidth && bottom <= innerHeight;
  });
