// A plugin: a game whose rules cost far more than its frames. Each step does `rounds` of arithmetic.
export function churn(seed, rounds) {
  let value = seed;
  for (let round = 0; round < rounds; round++)
    value = (Math.imul(value ^ (value >>> 15), 0x2c1b3c6d) + round) | 0;
  return value;
}

export default (server) =>
  server.register({
    name: 'heavy',
    setup: () => ({ value: 1 }),
    step(state) {
      state.value = churn(state.value, Number(process.env.BENCH_ROUNDS));
    },
  });
