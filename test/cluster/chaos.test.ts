import { expect, test } from 'vitest';
import { RoomJudge } from '../../scripts/chaos/judge.js';
import { TicketJudge } from '../../scripts/chaos/ticket-judge.js';
import { hasPostgres } from '../support/database.js';
import { launch } from '../support/process.js';
import { hasRedis } from '../support/redis.js';

test.skipIf(!hasRedis || !hasPostgres).for(['cluster', 'sentinel'])(
  'a short chaos run with %s loses nothing',
  { tags: 'long', timeout: 120_000 },
  async (shape) => {
    const args = ['scripts/chaos/run.js', '--redis', shape, '--seconds', '15', '--seed', '1'];
    const { code, stdout, stderr } = await launch(process.execPath, args, { stopWith: 'SIGTERM' }).exited;
    expect(stdout, stderr).toMatch(
      /[1-9]\d+ callbacks and [1-9]\d+ moves acknowledged.* [1-9]\d+ games ended, [1-9]\d+ coins earned, [1-9]\d+ matches/,
    );
    expect(code, stderr + stdout).toBe(0);
  },
);

test("the queue's judge counts each kind of fault", () => {
  const judge = new TicketJudge();
  judge.seated('a', 'first', { labels: ['a', 'b'], atFirstTick: 4 });
  judge.seated('b', 'second', { labels: ['b'], atFirstTick: 3 });
  for (const seconds of [3, 4, 0]) judge.waited('a', seconds);
  judge.failed(new Error('No.'));
  expect(judge.verdict()).toEqual({
    ticketsMatchedTwice: 1,
    ghostSeats: 1,
    matchesBegunShort: 1,
    waitsForgotten: 1,
    searchesFailed: 1,
    partiesSplit: 0,
  });
});

test('the judge counts each kind of fault', () => {
  const judge = new RoomJudge();
  for (const id of ['a', 'b']) judge.joined(id);
  for (const number of [1, 2, 3]) judge.acknowledged('a', number, 0);
  for (const number of [3, 1, 1]) judge.heard('b', 'a', number);
  for (const [index, count] of [1, 1, 2, 5].entries()) judge.moved('a', index + 1, count, 0);
  judge.showed('a', { tick: 1, x: 1 }, 0);
  judge.showed('b', { tick: 1, x: 2 }, 0);
  judge.lostSeat('b');
  judge.heardOwner('b', 7, 1000);
  judge.showed('a', { tick: 2 }, 1100);
  expect(judge.verdict().roomsWithTwoOwners).toBe(0);
  judge.showed('a', { tick: 3 }, 1300);
  expect(judge.verdict()).toEqual({
    callbacksLost: 1,
    callbacksRepeated: 1,
    callbacksOutOfOrder: 1,
    movesLost: 1,
    movesRepeated: 2,
    wrongStates: 1,
    seatsLost: 1,
    roomsWithTwoOwners: 1,
  });
});
