import { expect, test } from 'vitest';
import { steadyPort } from '../../scripts/redis-setups.js';
import { ENDLESS, ownTag, spawn, useBrowser } from '../page/visit.js';
import { hasChromium } from '../support/browser.js';
import { cable } from '../support/cable.js';
import { metric } from '../support/match.js';
import { hasRedis, startRedis } from '../support/redis.js';
import { startServer } from '../support/server.js';

const visit = useBrowser();

test.skipIf(!hasChromium || !hasRedis)(
  "a page from the common address moves to its room's node on another origin",
  async () => {
    const { url: redis } = await startRedis();
    const port = await steadyPort();
    const owner = await startServer({ redis, port, nodeUrl: `http://localhost:${port}`, adminKey: 'admin' });
    const other = await startServer({ redis, adminKey: 'admin' });
    const { key } = await owner.server.createRoom(ENDLESS);
    const page = await visit(`${(await cable(other.port)).url}/?room=${key}`, {
      otherOrigins: [`http://localhost:${port}`],
    });
    await expect
      .poll(() => Promise.all([owner, other].map((node) => metric(node, 'connections'))))
      .toEqual([1, 0]);
    await spawn(page);
    expect(await ownTag(page).isVisible()).toBe(true);
  },
);
