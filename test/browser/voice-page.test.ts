import { describe, expect, it } from 'vitest';
import { hasChromium } from '../support/browser.js';
import { sdkClient, startServer } from '../support/server.js';
import {
  expectSilence,
  expectSound,
  openRecordedPage,
  sdkPage,
  startVoice,
  useChromium,
} from '../support/voice.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const button = (page, name) => page.getByRole('button', { name, exact: true });
const panel = (page) => page.getByRole('dialog', { name: 'Voice' });
const expectText = (page, pattern) => expect.poll(() => panel(page).innerText()).toMatch(pattern);

async function joinVoice(page) {
  await button(page, 'Voice').click();
  await button(page, 'Join voice').click();
}

describe.skipIf(!hasChromium)('voice on the page', { timeout: 120_000 }, () => {
  const chromium = useChromium([
    '--autoplay-policy=document-user-activation-required',
    '--host-resolver-rules=MAP lan.test 127.0.0.1',
    '--no-proxy-server',
  ]);

  /** A player on the page, in a room where another is talking already. */
  async function arrive(pageOptions = {}) {
    const { url } = await startServer();
    const other = await sdkPage(
      chromium,
      url,
      { game: 'snake', public: true, tickRate: 1 },
      { name: MARKUP },
    );
    await startVoice([other]);
    const options = { viewport: { width: 800, height: 520 }, reducedMotion: 'reduce', ...pageOptions };
    return { other, page: await openRecordedPage(chromium, `${url}/?room=${other.key}`, options) };
  }

  it('warns before the player opts in, and then works each control', { tags: 'long' }, async () => {
    const { page, other } = await arrive();
    await button(page, 'Voice').press('Enter');
    await expectText(page, /shows them your IP address/);
    expect(await panel(page).getByRole('listitem').innerText()).toContain(MARKUP);
    expect(await page.evaluate(() => [microphoneRequests, connections.length])).toEqual([0, 0]);

    await button(page, 'Join voice').press('Enter');
    await Promise.all([expectSound(page), expectSound(other)]);
    await page.getByRole('img', { name: 'speaking' }).first().waitFor();
    const level = () => page.getByRole('meter', { name: 'Microphone level' }).getAttribute('aria-valuenow');
    await expect.poll(async () => Number(await level())).toBeGreaterThan(20);
    await page.getByRole('slider', { name: `Volume of ${MARKUP}` }).fill('50');
    await button(panel(page), 'Deafen').click();
    expect(await page.evaluate(() => speakers.map(({ volume, muted }) => [volume, muted]))).toEqual([
      [0.5, true],
    ]);

    const isOpen = () => page.evaluate(() => microphones[0].enabled);
    await page.getByRole('checkbox', { name: 'Push to talk' }).check();
    expect(await isOpen()).toBe(false);
    await page.keyboard.down('v');
    expect(await isOpen()).toBe(true);
    await button(panel(page), 'Mute').click();
    expect(await isOpen()).toBe(false);
    await button(panel(page), 'Unmute').click();
    await page.keyboard.up('v');
    expect(await isOpen()).toBe(false);

    await page.keyboard.press('Escape');
    await page.evaluate(() => document.body.appendChild(document.createElement('input')).focus());
    await page.keyboard.down('v');
    expect(await isOpen()).toBe(false);
    await page.keyboard.up('v');
    await button(page, 'Hold to talk').hover();
    await page.mouse.down();
    expect(await isOpen()).toBe(true);

    await page.mouse.up();
    await button(page, 'Voice').click();
    await page.getByRole('checkbox', { name: 'Push to talk' }).uncheck();
    await page.getByRole('slider', { name: 'Threshold' }).press('End');
    await expectSilence(other);
    await button(page, 'Leave voice').click();
    expect(await page.evaluate(() => [microphones[0].readyState, connections[0].signalingState])).toEqual([
      'ended',
      'closed',
    ]);
  });

  it('shows a prompt when autoplay is blocked; one click brings the sound, with the microphone denied', {
    tags: 'long',
  }, async () => {
    const { page, other } = await arrive({ permissions: [] });
    // Whatever Playwright runs in a page counts as a gesture, so this goes around it.
    const devtools = await page.context().newCDPSession(page);
    const run = async (expression) => (await devtools.send('Runtime.evaluate', { expression })).result.value;
    const find = (text) =>
      `[...document.querySelectorAll('button')].find((one) => one.textContent === '${text}')`;
    await expect.poll(() => run(`!!${find('Join voice')}`)).toBe(true);
    await run(`${find('Join voice')}.click()`);
    await expect.poll(() => run(`${find('Click to hear the others')}.checkVisibility()`)).toBe(true);
    expect(await run('speakers[0].paused')).toBe(true);

    await button(page, 'Click to hear the others').click();
    await button(page, 'Click to hear the others').waitFor({ state: 'hidden' });
    await expectSound(page);
    await button(page, 'Voice').click();
    await expectText(page, /No one hears you: the microphone is blocked/);

    await page.context().grantPermissions(['microphone']);
    await button(page, 'Try the microphone again').click();
    await expectSound(other);
  });

  it('keeps a call, muted as it was, through taking a seat and a reload, but not through leaving', {
    tags: ['long'],
  }, async () => {
    const { page, other } = await arrive();
    await page.goto(`${page.url()}&spectate=1`);
    await joinVoice(page);
    await button(panel(page), 'Mute').click();
    await page.keyboard.press('Escape');
    await button(page, 'Join the game').click();
    await page.getByText('Rejoining the call, muted.').waitFor();
    await expectSound(page);

    await page.reload();
    await button(page, 'Voice').click();
    await button(panel(page), 'Unmute').waitFor();
    expect(await page.evaluate(() => microphones[0].enabled)).toBe(false);
    await button(panel(page), 'Unmute').click();
    await expectSound(other);

    const link = page.url();
    await button(page, 'Leave').click();
    await page.goto(link);
    await button(page, 'Voice').click();
    await button(page, 'Join voice').waitFor();
    expect(await page.evaluate(() => microphoneRequests)).toBe(0);
  });

  it('lets a player with no microphone listen, and says why no one hears', { tags: 'long' }, async () => {
    const { page } = await arrive();
    await page.evaluate(() => {
      window.testMicrophone = () =>
        Promise.reject(new DOMException('Requested device not found', 'NotFoundError'));
    });
    await joinVoice(page);
    await expectText(page, /No one hears you: no microphone was found/);
    await expectSound(page);
  });

  it('says that voice needs HTTPS, and how, on plain HTTP; the game plays', async () => {
    const { url, port } = await startServer();
    const room = await (await sdkClient(url)).create({ wrap: true });
    const page = await openRecordedPage(chromium, `http://lan.test:${port}/?room=${room.key}`, {
      permissions: [],
    });
    await button(page, 'Voice').waitFor();
    await page.keyboard.press('Enter');
    await expect.poll(() => room.state.snakes).toHaveLength(1);
    await button(page, 'Voice').click();
    await expectText(page, /Voice needs HTTPS.*--tls-cert and --tls-key/);
    expect(await button(page, 'Join voice').isVisible()).toBe(false);
  });
});
