import { describe, expect, test } from 'vitest';
import { board, button, ENDLESS, refusal, useBrowser } from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { cable } from '../support/cable.js';
import { nextEvent, sdkClient, startServer } from '../support/server.js';

const visit = useBrowser();

async function roomWithVisitor(serverOptions = {}, prepare = (_page, _server) => {}) {
  const { url, port, server } = await startServer(serverOptions);
  const line = await cable(port);
  const host = await (await sdkClient(url, { masterKey: serverOptions.masterKey })).create(ENDLESS);
  const joined = nextEvent(host, 'playerJoined');
  const link = `${line.url}/?room=${host.key}`;
  const page = await visit(link, { prepare: (page) => prepare(page, server) });
  await board(page).waitFor();
  return { line, host, link, page, id: (await joined).id };
}

describe.skipIf(!hasChromium)('the page', { timeout: 60_000 }, () => {
  test('stays out when it was kicked while its link was down', { tags: 'long' }, async () => {
    const { line, host, page, id } = await roomWithVisitor();
    line.unplug();
    await host.kick(id);
    line.plugIn();
    expect(await refusal(page)).toMatch(/removed/);
    expect(await host.members()).toHaveLength(1);
  });

  test('stays out when it was kicked during a reload', { tags: 'long' }, async () => {
    const { host, link, page, id } = await roomWithVisitor();
    await page.goto(new URL('/healthz', link).href);
    await host.kick(id);
    await page.goto(link);
    expect(await refusal(page)).toMatch(/removed/);
    expect(await host.members()).toHaveLength(1);
  });

  test('has its seat after a reload, though its session token is no longer good', {
    tags: 'long',
  }, async () => {
    const { host, page, id } = await roomWithVisitor(
      { masterKey: 'the-master-key' },
      async (page, server) => {
        const { token } = await server.createSession();
        await page.addInitScript((token) => {
          sessionStorage['snakepit.token'] = sessionStorage['snakepit.token'] ? 'no longer good' : token;
        }, token);
      },
    );
    await page.reload();
    await button(page, 'Play').waitFor();
    expect((await host.members())[1]).toMatchObject({ id, away: false });
  });
});

describe.skipIf(!hasChromium)("the SDK's device", { timeout: 60_000 }, () => {
  async function enter(page, key) {
    if (await page.evaluate(() => !window.Snakepit)) await page.addScriptTag({ url: '/snakepit.js' });
    return page.evaluate(async (key) => {
      const client = await Snakepit.connect();
      return client.join(key).then(
        ({ playerId }) => playerId,
        ({ code }) => code,
      );
    }, key);
  }

  const block = (names) => {
    const get = () => {
      throw new DOMException('Access is denied.', 'SecurityError');
    };
    for (const name of names) Object.defineProperty(window, name, { get });
  };
  const newTab = async (page) => {
    const tab = await page.context().newPage();
    await tab.goto(page.url());
    return tab;
  };

  test.each([
    ['in a new tab', [], newTab],
    [
      'through a reload, where localStorage is blocked',
      ['localStorage'],
      (page) => page.reload().then(() => page),
    ],
    ['for a new client, where all storage is blocked', ['localStorage', 'sessionStorage'], (page) => page],
  ])('holds a ban %s, and not against another browser', async (_, blocked, comeBack) => {
    const { url } = await startServer();
    const host = await (await sdkClient(url)).create({ game: 'relay' });
    const open = () => visit(`${url}/healthz`, { prepare: (page) => page.addInitScript(block, blocked) });
    const page = await open();
    await host.ban(await enter(page, host.key));
    expect(await enter(await comeBack(page), host.key)).toBe('banned');
    const id = await enter(await open(), host.key);
    expect((await host.members()).at(-1).id).toBe(id);
  });
});
