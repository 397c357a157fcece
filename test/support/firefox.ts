import { type Browser, launch } from 'puppeteer-core';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { findProgram } from '../../scripts/programs.js';

export const hasFirefox = !!findProgram('firefox-esr');

/** A microphone that hums, sound without a click, and links over loopback. */
const PREFERENCES = {
  'media.navigator.streams.fake': true,
  'media.navigator.permission.disabled': true,
  'media.autoplay.default': 0,
  // On a machine with no sound card, an AudioContext would never start.
  'media.cubeb.force_mock_context': true,
  'media.peerconnection.ice.loopback': true,
  'media.peerconnection.ice.obfuscate_host_addresses': false,
  'webgl.disabled': true,
};

/**
 * One Firefox, driven over WebDriver BiDi, for the present suite. The result opens a page in it for the length of the
 * present test, which fails on an uncaught error. `prepare` runs in the page before its own scripts.
 */
export function useFirefox() {
  let browser: Browser;
  beforeAll(async () => {
    const executablePath = findProgram('firefox-esr');
    browser = await launch({ browser: 'firefox', executablePath, extraPrefsFirefox: PREFERENCES });
  }, 90_000);
  afterAll(() => browser?.close());
  return async (url, prepare) => {
    const context = await browser.createBrowserContext();
    const problems = [];
    onTestFinished(async () => {
      await context.close();
      if (problems.length > 0) throw new Error(`The page at ${url} misbehaved:\n${problems.join('\n')}`);
    });
    const page = await context.newPage();
    page.on('pageerror', ({ message }) => {
      // Firefox reports a WebSocket that failed in the same way.
      if (!/ws:\/\//.test(message)) problems.push(`uncaught: ${message}`);
    });
    if (prepare) await page.evaluateOnNewDocument(prepare);
    await page.goto(url);
    return page;
  };
}
