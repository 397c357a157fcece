const { mkdtempSync } = require('node:fs');

const load = process.argv[2] === 'import' ? (name) => import(name) : require;

async function main() {
  const { createServer } = await load('snakepit/server');
  const { connect } = await load('snakepit/client');
  const server = createServer({
    port: 0,
    host: '127.0.0.1',
    database: 'sqlite',
    dataDir: mkdtempSync('data-'),
  });
  const client = await connect((await server.listen()).url, { account: true });
  await server.accounts.update(client.account.id, 'snake', () => ({ coins: 1 }));
  console.log(await client.savedData());
  client.close();
  await server.close();
}

main();
