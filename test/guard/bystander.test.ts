import { expect, test } from 'vitest';
import { bystander } from '../support/bystander.js';
import { startServer } from '../support/server.js';

test('the bystander fails when its room has stalled, though no tick is missing', async () => {
  const { url } = await startServer();
  const witness = await bystander(url);
  await witness.next('tick');
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
  await witness.next('tick');
  expect(witness.longestWait()).toBeGreaterThanOrEqual(300);
  await expect(witness.expectUnharmed(250)).rejects.toThrow('longest wait for a tick');
});

test('the bystander fails when the ticks have stopped for good', async () => {
  const { url } = await startServer();
  const witness = await bystander(url);
  await witness.next('tick');
  witness.socket.off('tick').offAny();
  await expect(witness.expectUnharmed(200)).rejects.toThrow('longest wait for a tick');
});
