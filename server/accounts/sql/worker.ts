// The entry of the database's thread.
import { parentPort, workerData } from 'node:worker_threads';
import { SnakepitError } from '../../../shared/errors.js';
import { ConfigError } from '../../config/setting.js';
import { haltIfAsked } from '../halt.js';
import { monotonicMs, type Reply, type Request, type ThreadData } from '../messages.js';
import { causeOf, connect } from './connect.js';
import type { Connection } from './connection.js';
import { migrate } from './migrate.js';
import { queriesOn } from './operations.js';
import { Writer } from './writer.js';

const { address, haltFlag }: ThreadData = workerData;
const underWay = new Set<Promise<void>>();
let opening: Promise<{ connection: Connection; writer: Writer }> | undefined;

async function openAnew(): NonNullable<typeof opening> {
  await migrate(address);
  const connection = await connect(address);
  try {
    // Kysely would keep a failure to connect for good, so it must be met here.
    await connection.db.selectFrom('boards').select('id').limit(1).execute();
  } catch (error) {
    await connection.close();
    throw error;
  }
  return { connection, writer: new Writer(connection) };
}

/** After a failure, the next call tries again. */
function open(): NonNullable<typeof opening> {
  opening ??= openAnew().catch((error) => {
    opening = undefined;
    throw error;
  });
  return opening;
}

async function answer({ name, args, deadline }: Request): Promise<unknown> {
  if (name === 'close') {
    await Promise.all(underWay);
    return (await opening)?.connection.close();
  }
  if (name === 'open') {
    return open().then(
      () => undefined,
      (error) => (error instanceof ConfigError ? error.message : Promise.reject(error)),
    );
  }
  const { connection, writer } = await open();
  if (monotonicMs() > deadline) throw new Error('its turn came too late');
  const query: (...args: never[]) => Promise<unknown> = queriesOn(connection, writer, deadline)[name];
  // JSON has made a null of each argument that was left out.
  return query(...(JSON.parse(args).map((arg: unknown) => arg ?? undefined) as never[]));
}

async function reply(request: Request): Promise<void> {
  const send = (rest: Omit<Reply, 'id'>): void =>
    parentPort?.postMessage(JSON.stringify({ id: request.id, ...rest }));
  try {
    send({ result: await answer(request) });
  } catch (error) {
    if (error instanceof SnakepitError) send({ refusal: { code: error.code, message: error.message } });
    else send({ failure: causeOf(error) });
  }
}

parentPort?.on('message', (request: Request) => {
  haltIfAsked(haltFlag);
  const replying: Promise<void> = reply(request).then(() => void underWay.delete(replying));
  underWay.add(replying);
});
