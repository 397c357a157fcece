import { expect, onTestFinished, test, vi } from 'vitest';
import { Backlog } from '../../server/room/messages/backlog.js';

test('callbacks are kept for as long as a member could be away, and no longer', () => {
  const clock = vi.spyOn(performance, 'now');
  onTestFinished(() => clock.mockRestore());
  const backlog = new Backlog({ backlogMessages: 10_000, backlogBytes: 1e6, resumeSeconds: 30 }, 0);
  for (let second = 1; second <= 600; second++) {
    clock.mockReturnValue(second * 1000);
    backlog.add({ number: second, from: null, text: '' });
    while (backlog.evict(second));
  }
  expect(backlog.after(0)[0].number).toBe(494);
  expect(backlog.after(598).map(({ number }) => number)).toEqual([599, 600]);
});
