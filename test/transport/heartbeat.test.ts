import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { keepPinging } from '../../server/transport/heartbeat.js';

let stall = 0;
beforeEach(() => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'Date'], now: 0 });
  stall = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => Date.now() + stall);
});
afterEach(() => vi.restoreAllMocks());

/** Notes the seconds at which it is pinged and cut. */
function connect({ awaitsPings = true, answers = true } = {}) {
  const since = performance.now();
  const seconds = () => Math.round((performance.now() - since) / 1000);
  const connection = {
    awaitsPings,
    answers,
    wasHeard: false,
    pings: [],
    cutAt: undefined,
    ping() {
      connection.pings.push(seconds());
      connection.wasHeard ||= connection.answers;
    },
    cut() {
      connection.cutAt = seconds();
      connection.stop();
    },
    stop: () => {},
  };
  connection.stop = keepPinging(connection);
  onTestFinished(connection.stop);
  return connection;
}

test.each([true, false])(
  'a quiet client is pinged every 5 s, and cut 14 s after its last pong (%s)',
  (awaitsPings) => {
    connect();
    vi.advanceTimersByTime(340);
    const connection = connect({ awaitsPings });
    vi.advanceTimersByTime(16_000);
    connection.answers = false;
    vi.advanceTimersByTime(20_000);
    expect(connection).toMatchObject({ pings: [5, 10, 15, 20, 25], cutAt: 29 });
  },
);

test('a client that talks and answers no ping stays, and is pinged only if it awaits that', () => {
  const connections = [true, false].map((awaitsPings) => connect({ awaitsPings, answers: false }));
  for (let count = 0; count < 7; count++) {
    vi.advanceTimersByTime(3000);
    for (const connection of connections) connection.wasHeard = true;
  }
  expect(connections).toMatchObject([
    { pings: [5, 10, 15, 20], cutAt: undefined },
    { pings: [], cutAt: undefined },
  ]);
});

test("a stall of the server is not taken for a client's silence", () => {
  const connection = connect();
  vi.advanceTimersByTime(9000);
  stall = 20_000;
  vi.advanceTimersByTime(3000);
  expect(connection).toMatchObject({ pings: [5, 30], cutAt: undefined });
});

test('all connections share one timer, which ends with the last of them', () => {
  const connections = Array.from({ length: 20 }, () => {
    vi.advanceTimersByTime(70);
    return connect();
  });
  for (const connection of connections) {
    expect(vi.getTimerCount()).toBe(1);
    connection.stop();
  }
  expect(vi.getTimerCount()).toBe(0);
});
