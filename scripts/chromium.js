// Starts Chromium for the tests, the benchmark and the screenshot.
import { chromium } from 'playwright-core';
import { findProgram, installCommand } from './programs.js';

const QUIET_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

const DISABLED_FEATURES = [
  // Each new window would draw these parts of itself in processes of their own, at thrice the cost of its page.
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  'WebUIOmniboxFullPopup',
  'WebUIReloadButton',
  'InitialWebUI',
  'PreloadTopChromeWebUI',
  'SpareRendererForSitePerProcess',
  // Chromium reads only the last such list, so these are repeated from Playwright's own.
  'AimEnabled',
  'DestroyProfileOnBrowserClose',
  'HttpsUpgrades',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'PaintHolding',
  'PreconnectToSearch',
];

/**
 * @param {string[]} extraFlags
 * @param {string[]} withoutFeatures
 * @param {{ pageCache?: boolean }} options `pageCache` lets the Back button keep whole pages, which Playwright turns off
 */
export function launchBrowser(extraFlags = [], withoutFeatures = [], { pageCache = false } = {}) {
  const executablePath = findProgram('chromium');
  if (!executablePath) throw new Error(`Chromium is missing. To install it: ${installCommand(['chromium'])}`);
  const disable = `--disable-features=${[...DISABLED_FEATURES, ...withoutFeatures]}`;
  const ignoreDefaultArgs = pageCache ? ['--disable-back-forward-cache'] : [];
  return chromium.launch({
    executablePath,
    ignoreDefaultArgs,
    args: [...QUIET_FLAGS, disable, ...extraFlags],
  });
}

/**
 * Makes the page draw with WebGL, as it does for most players, even where WebGL runs in software.
 * Call it before the page loads.
 */
export function pretendGraphicsCard(page) {
  return page.addInitScript(() => {
    const { getExtension } = WebGLRenderingContext.prototype;
    WebGLRenderingContext.prototype.getExtension = function (name) {
      return name === 'WEBGL_debug_renderer_info' ? null : getExtension.call(this, name);
    };
  });
}
