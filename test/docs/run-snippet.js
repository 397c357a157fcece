// Runs one compiled snippet beside a real server, with a client in a relay room.
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { connect } from 'snakepit/client';
import { createServer } from 'snakepit/server';

const [file] = process.argv.slice(2);
const server = createServer({ port: 0, host: '127.0.0.1' });
const { url } = await server.listen();
const client = await connect(url);
const room = await client.create({ game: 'relay' });
Object.assign(globalThis, { connect, createServer, server, url, client, room });

writeFileSync(file, readFileSync(file, 'utf8').replaceAll('http://localhost:3000', url));
// Node 20 stops following symbolic links while its last `stat` was of a pipe, such as the log's.
statSync(file);
await import(pathToFileURL(file).href);
console.error('The snippet ran to its end.');
