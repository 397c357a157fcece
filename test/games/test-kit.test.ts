import { expect, test } from 'vitest';
import { testGame } from '../../server/index.js';
import { liveTable, table } from '../support/table.js';

const calling = (name, ...args) => ({ do: name, with: args });

test("the kit plays a whole game's life, with a view for each player", () => {
  const match = testGame(table);
  match.join('a', 'Ada', { user: 'u', data: { avatar: 1 } });
  match.join('b');
  expect(() => match.join('m', 'Mallory')).toThrow('Not at this table.');
  expect(match.input('a', { draw: 1, ...calling('lock', true) })).toBe(1);
  match.handOver();
  expect(() => match.join('c')).toThrow('no new players');
  expect([match.viewFor('a').hand, match.viewFor('b').hand, match.view.hand]).toEqual([
    ['secret-of-a', 'secret-of-a-1'],
    ['secret-of-b'],
    [],
  ]);
  match.away('b');
  match.back('b');
  match.start();
  match.rename('b', 'Bea');
  match.leave('b', 'timeout');
  expect(match.command('x')).toEqual({ calls: 8 });
  expect(match.view).toMatchObject({
    tick: 9,
    calls: [
      ['join', 'a', 'u', { avatar: 1 }],
      ['join', 'b', null, null],
      ['away', 'b'],
      ['back', 'b'],
      ['start'],
      ['name', 'b', 'Bea'],
      ['leave', 'b', 'timeout'],
      ['command', 'x'],
    ],
  });
  expect(match.published.map(({ payload }) => payload)).toEqual(['Ada', 'b']);

  match.input('a', calling('end', { winner: 'a' }));
  expect(match).toMatchObject({ ended: true, locked: true, result: { winner: 'a' } });
  expect(() => match.input('a', { draw: 1 })).toThrow('has ended');
});

test('time passes only when a test waits', () => {
  const match = testGame(table);
  match.join('a');
  match.input('a', calling('wake', 30));
  match.wait(29);
  expect([match.wakeIn, match.state.wakes]).toEqual([1, 0]);
  match.wait(100);
  expect([match.wakeIn, match.state.wakes]).toEqual([null, 1]);
  expect(() => match.input('a', calling('wake', -1))).toThrow('seconds from 0');
  expect(() => testGame(liveTable).input('a', calling('wake', 1))).toThrow('turnBased');
});

test("a player's held inputs are bounded, and go when it leaves", () => {
  const match = testGame(liveTable);
  for (const id of ['a', 'b']) match.join(id);
  for (let sent = 0; sent < 128; sent++) match.input('a', { draw: 1 }, { tick: 2 });
  expect(() => match.input('a', { draw: 1 }, { tick: 3 })).toThrow('128 of your inputs');
  match.input('b', { draw: 1 }, { tick: 10 });
  expect(() => match.input('b', { draw: 1 }, { tick: 11 })).toThrow('a second ahead');
  expect([match.step().drawn, match.step().drawn]).toEqual([0, 128]);
  match.input('a', { draw: 1 }, { tick: 3 });
  match.leave('b');
  expect(match.step(10).drawn).toBe(129);
});
