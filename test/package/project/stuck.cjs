// Has a game get stuck in three ways, each of which the watchdog stops differently, and prints what a player hears.
const { connect } = require('snakepit/client');
const { createServer, testGame } = require('snakepit/server');

const WAYS = {
  none() {},
  empty() {
    for (;;);
  },
  counting() {
    for (let count = 0; count < 9; count = (count + 1) % 9);
  },
  regex: () => /^(a+)+$/.test(`${'a'.repeat(60)}b`),
};
const game = { name: 'stuck', setup: () => ({}), step() {}, input: (_state, _id, way) => void WAYS[way]() };

async function main() {
  // So that the frame to be restarted is optimized, as on a server that has run for a while.
  const warm = testGame(game);
  warm.join('ada');
  for (let count = 0; count < 20_000; count++) warm.input('ada', 'none');

  const server = createServer({
    port: 0,
    host: '127.0.0.1',
    dataDir: '.',
    logLevel: 'silent',
    maxCallSeconds: 1,
  });
  server.register(game);
  const client = await connect((await server.listen()).url);
  for (const way of ['counting', 'empty', 'regex']) {
    const room = await client.create({ game: 'stuck' });
    const removed = new Promise((resolve) => room.on('removed', resolve));
    room.ask(way).catch(() => {});
    console.log((await removed).code);
  }
  client.close();
  await server.close();
}

main();
