import { performance } from 'node:perf_hooks';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Deliveries } from '../../server/cluster/deliveries.js';

/** Adds 24 states of a mebibyte, each of which takes that long to make. Gives the count in each message so far. */
function addStates(makingMs) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'Date'], now: 0 });
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => Date.now());
  onTestFinished(() => {
    clock.mockRestore();
    vi.useRealTimers();
  });
  const messages = [];
  const deliveries = new Deliveries((_key, batch) => messages.push(batch.length));
  for (let link = 0; link < 24; link++) {
    vi.setSystemTime(link * makingMs);
    deliveries.add('KEY', { to: [`${link}`], type: 'packet', text: `${link}`.padEnd(2 ** 20) }, true);
  }
  return messages;
}

test('large states cross Redis at 8 MiB a second, after a first 4', async () => {
  const messages = addStates(0);
  const sent = [];
  for (const ms of [0, 950, 1000, 1000]) {
    await vi.advanceTimersByTimeAsync(ms);
    sent.push(messages.reduce((sum, count) => sum + count, 0));
  }
  expect(sent).toEqual([4, 12, 20, 24]);
});

test('no message holds more than 4 MiB of them, however long they took to make', async () => {
  const messages = addStates(200);
  await vi.runAllTimersAsync();
  expect([Math.max(...messages), messages.reduce((sum, count) => sum + count)]).toEqual([4, 24]);
});
