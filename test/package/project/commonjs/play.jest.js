const { connect, SnakepitError } = require('snakepit/client');
const { checkGame, createServer } = require('snakepit/server');

test('a client plays on a server', async () => {
  const server = createServer({ port: 0, host: '127.0.0.1' });
  const { url } = await server.listen();
  const client = await connect(url);
  try {
    await expect(client.join('AAAA-AAAA')).rejects.toBeInstanceOf(SnakepitError);
    const room = await client.quickPlay();
    const { snakes } = await new Promise((resolve) => room.on('tick', resolve));
    expect(snakes).toEqual(expect.any(Array));
    expect(await (await fetch(`${url}/snakepit.js`)).text()).toContain('Snakepit');
  } finally {
    client.close();
    await server.close();
  }
});

test('checkGame loads, and finds a clock', async () => {
  const game = { name: 'clock', setup: () => ({ since: Date.now() }), step() {} };
  const { problems } = await checkGame(game, { bail: true });
  expect(problems).toMatchObject([{ message: expect.stringContaining('Date.now() at play.test.js') }]);
});
