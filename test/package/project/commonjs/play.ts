import { connect } from 'snakepit/client';
import { createServer } from 'snakepit/server';

async function play(): Promise<void> {
  const server = createServer({ port: 0, host: '127.0.0.1', logLevel: 'warn' });
  const client = await connect((await server.listen()).url);
  console.log((await client.quickPlay()).status);
  client.close();
  await server.close();
}

play();

export function refusedByTheCompiler(): void {
  // @ts-expect-error: a port is a number.
  createServer({ port: true });
  // @ts-expect-error: a name is text.
  connect('/', { name: 1 });
}
