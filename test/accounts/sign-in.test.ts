import { expect, it } from 'vitest';
import { onEveryDatabase } from '../support/database.js';
import { sdkClient, startServer } from '../support/server.js';

onEveryDatabase('signing in', (newDatabase) => {
  it('makes a guest, whose key opens the account again', async () => {
    const { url } = await startServer({ database: (await newDatabase()).setting });
    const first = await sdkClient(url, { account: true });
    expect(first.account).toEqual({
      id: expect.any(String),
      name: '',
      key: expect.stringMatching(/^.{32}$/),
    });
    const second = await sdkClient(url, { account: first.account.key });
    expect(second.account).toEqual(first.account);
    expect(await second.savedData()).toEqual({});
    expect(await second.rating()).toEqual({ value: 1000, matches: 0 });
    expect(await second.matches()).toEqual({ matches: [] });
    expect(await second.leaderboard({ board: 'rating' })).toEqual({ entries: [], total: 0, offset: 0 });
    await second.quickPlay({ name: 'Ada' });
    expect(second.account.name).toBe('Ada');
    await second.deleteAccount();
    await expect(sdkClient(url, { account: first.account.key })).rejects.toMatchObject({
      code: 'unauthorized',
    });
  });
});
