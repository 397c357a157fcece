import { expect, it } from 'vitest';
import { onEveryDatabase } from '../support/database.js';
import { best, DAY, duel, open, play, playAs, players, save, score } from './stores.js';

onEveryDatabase('accounts', (newDatabase) => {
  it('knows a guest by a key that it does not store, also after a restart', async () => {
    const database = await newDatabase();
    const first = await open(database);
    const { id, key } = await first.createGuest();
    await playAs(first, id, 'Ada');
    await playAs(first, id, 'Ada L');
    await first.close();

    const store = await open(database);
    expect(Buffer.from(key, 'base64url').length).toBeGreaterThanOrEqual(16);
    expect(await store.signInByKey(key)).toMatchObject({ id, name: 'Ada L', isBarred: false });
    for (const wrong of ['', id, `${key}x`, '\0']) expect(await store.signInByKey(wrong)).toBeUndefined();
    expect(JSON.stringify(await database.sql('select * from accounts'))).not.toContain(key);
    expect(await store.load(id, 'pit')).toEqual({ id, data: {}, rating: { value: 1000, matches: 0 } });
    expect(await store.load('\0', 'pit')).toBeUndefined();
  });

  it("gives a new user the guest's account, once, whichever node is asked", async () => {
    const database = await newDatabase();
    const [here, there] = await Promise.all([open(database), open(database)]);
    const [guest, other] = [await here.createGuest(), await here.createGuest()];
    const both = await Promise.all([here, there].map((store) => store.signInUser('ada', guest.key)));
    expect(both).toMatchObject([0, 1].map(() => ({ id: guest.id, user: 'ada' })));
    expect(await here.signInByKey(guest.key)).toBeUndefined();
    expect((await here.signInUser('bob', guest.key)).id).not.toBe(guest.id);

    expect((await here.signInUser('ada', other.key)).id).toBe(guest.id);
    expect((await here.signInByKey(other.key)).id).toBe(other.id);
  });

  it('keeps odd text as it is, and keeps users apart who differ only in it', { tags: 'long' }, async () => {
    const store = await open(await newDatabase());
    const texts = ['a\0', 'a\ud800', 'a\ud801', 'a\ufffd', 'a\\u0000', `a'"%_`, 'a🐍', '\ud800'.repeat(100)];
    for (const text of texts) await playAs(store, (await store.signInUser(text)).id, text);
    const accounts = await Promise.all(texts.map((text) => store.signInUser(text)));
    expect(accounts).toMatchObject(texts.map((text) => ({ user: text, name: text })));
    await expect(store.signInUser('u'.repeat(257))).rejects.toMatchObject({ code: 'bad-request' });
  });

  it('finds by id, by user, and by the start of a name without its case and accents', {
    tags: 'long',
  }, async () => {
    const store = await open(await newDatabase());
    const [zoe] = await players(store, 'Zoë', 'ZOE 2', 'Łukasz', 'Straße', 'ΟΔΥΣΣΕΥΣ', '100%', '1000', 'İz');
    await store.signInUser('mail@example.com');
    const names = async (text) => (await store.find(text)).map(({ name, user }) => user ?? name);
    expect(await names(zoe)).toEqual(['Zoë']);
    expect(await names('mail@example.com')).toEqual(['mail@example.com']);
    expect(await names(' zoé')).toEqual(['Zoë', 'ZOE 2']);
    const found = await Promise.all(['lukasz', 'STRASSE', 'οδυς', '100%', 'iz', '', '\0'].map(names));
    expect(found).toEqual([['Łukasz'], ['Straße'], ['ΟΔΥΣΣΕΥΣ'], ['100%'], ['İz'], [], []]);
  });

  it('renames on boards and in histories, and the old name does not come back', {
    tags: 'long',
  }, async () => {
    const store = await open(await newDatabase());
    const [rude, other] = await players(store, 'Rude', 'Other');
    await play(store, score(rude, 5), duel(rude, other));
    expect([await store.rename(rude, 'Player'), await store.rename('none', 'Player')]).toEqual([true, false]);
    await playAs(store, rude, 'Rude');
    expect((await best(store)).entries[0].name).toBe('Player');
    expect((await store.matches(other)).matches[0].players[0].name).toBe('Player');
    await playAs(store, rude, 'Kind');
    expect(await store.find('kind')).toMatchObject([{ id: rude }]);
  });

  it('refuses a barred account every way in, until it is unbarred', { tags: 'long' }, async () => {
    const store = await open(await newDatabase());
    const [guest, user] = [await store.createGuest(), await store.signInUser('ada')];
    for (const { id } of [guest, user]) expect(await store.setBarred(id, true)).toBe(true);
    for (const call of [
      () => store.signInByKey(guest.key),
      () => store.signInUser('ada'),
      () => store.load(user.id, 'pit'),
    ])
      await expect(call()).rejects.toMatchObject({ code: 'banned' });
    expect(await store.find(guest.id)).toMatchObject([{ isBarred: true }]);
    await store.setBarred(guest.id, false);
    expect(await store.signInByKey(guest.key)).toMatchObject({ id: guest.id });
  });

  it('erases an account everywhere, and later effects bring nothing back', async () => {
    const database = await newDatabase();
    const store = await open(database);
    const [gone, other] = await players(store, 'Gone', 'Other');
    const effects = [
      save(gone, { add: { coins: 1 } }),
      score(gone, 9),
      score(other, 5),
      duel(gone, other),
      duel(gone, undefined),
    ];
    await play(store, ...effects);
    expect([await store.deleteAccount(gone), await store.deleteAccount(gone)]).toEqual([true, false]);
    expect(await play(store, ...effects)).toEqual([]);

    expect(await best(store)).toMatchObject({ total: 1, entries: [{ rank: 1, account: other }] });
    const { matches } = await store.matches(other);
    expect(matches.map(({ players }) => players[0])).toEqual([0, 1].map(() => ({ name: null, place: 1 })));
    expect(await database.sql('select id from matches')).toHaveLength(2);
    for (const table of ['accounts', 'saves', 'ratings', 'entries', 'entry_ranges', 'match_players'])
      expect(JSON.stringify(await database.sql(`select * from ${table}`))).not.toMatch(
        new RegExp(`${gone}|Winner`),
      );
  });

  it('deletes after 30 days the guests who never played, and no others', { tags: 'long' }, async () => {
    const store = await open(await newDatabase());
    const idle = await Promise.all(Array.from({ length: 520 }, () => store.createGuest()));
    const [named, saved, updated] = idle.splice(0, 3);
    const user = await store.signInUser('ada');
    await playAs(store, named.id, '');
    await play(store, save(saved.id, { set: { a: 1 } }));
    await store.update(updated.id, 'pit', () => ({ gift: 1 }));
    const left = async (accounts) =>
      (await Promise.all(accounts.map(({ id }) => store.load(id, 'pit')))).filter(Boolean);

    await store.prune(Date.now() + 29 * DAY);
    expect(await left(idle)).toHaveLength(517);
    await store.prune(Date.now() + 31 * DAY);
    expect(await left(idle)).toEqual([]);
    expect(await left([named, saved, updated, user])).toHaveLength(4);
  });
});
