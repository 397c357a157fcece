// A plugin: a game whose rules cost far more than its frames. Each step does `rounds` of hashing, in native code, since
// a loop in JavaScript takes up to three times as long in one process as in another.
import { pbkdf2Sync } from 'node:crypto';

export const churn = (seed, rounds) => pbkdf2Sync(String(seed), 'heavy', rounds, 4, 'sha256').readInt32LE();

export default (server) =>
  server.register({
    name: 'heavy',
    setup: () => ({ value: 1 }),
    step(state) {
      state.value = churn(state.value, Number(process.env.BENCH_ROUNDS));
    },
  });
