// The lock is a socket that its holder listens on. The kernel ends that with the process, however it dies, and a frozen
// holder still answers. A file with a pid would fail in containers, where every start has the same one.
import { createHash, randomBytes, randomInt } from 'node:crypto';
import { once } from 'node:events';
import { chmod, mkdtemp, readdir, realpath, rm, symlink } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';

export type Unlock = () => Promise<void>;

const LOCK_NAME = /^lock-[0-9a-f]{12}$/;
/** A socket's path is cut short in silence at 104 bytes on macOS, and at 108 on Linux. */
const LONGEST_FOLDER = 80;
const TRIES = 4;

async function listen(path: string): Promise<Unlock> {
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen({ path, exclusive: true }), 'listening');
  // Running out of file descriptors fails an accept, which must not end the process.
  server.on('error', () => {});
  return () => new Promise((resolve) => server.close(() => resolve()));
}

function isHeld(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on('error', ({ code }: NodeJS.ErrnoException) =>
      resolve(code !== 'ECONNREFUSED' && code !== 'ENOENT'),
    );
  });
}

/** Each process adds a socket of its own before it looks for others, so two that start at once can't both win. */
async function tryLock(folder: string, shortPath: string): Promise<Unlock | undefined> {
  const own = `lock-${randomBytes(6).toString('hex')}`;
  const close = await listen(join(shortPath, own));
  const unlock = async (): Promise<void> => {
    await close();
    await rm(join(folder, own), { force: true }).catch(() => {});
  };
  try {
    const others = (await readdir(folder)).filter((name) => LOCK_NAME.test(name) && name !== own);
    if ((await Promise.all(others.map((name) => isHeld(join(shortPath, name))))).includes(true)) {
      await unlock();
      return undefined;
    }
    await chmod(join(folder, own), 0o600);
    for (const name of others) await rm(join(folder, name), { force: true });
    return unlock;
  } catch (error) {
    await unlock();
    throw error;
  }
}

async function lockByPipe(folder: string): Promise<Unlock | undefined> {
  const name = createHash('sha256')
    .update((await realpath(folder)).toLowerCase())
    .digest('hex');
  return listen(`\\\\.\\pipe\\snakepit-${name}`).catch((error) => {
    if (error.code !== 'EADDRINUSE') throw error;
    return undefined;
  });
}

/** Undefined if another process on this machine has the folder. */
export async function lockFolder(folder: string): Promise<Unlock | undefined> {
  if (process.platform === 'win32') return lockByPipe(folder);
  const links = Buffer.byteLength(folder) > LONGEST_FOLDER && (await mkdtemp(join(tmpdir(), 'snakepit-')));
  const shortPath = links ? join(links, 'f') : folder;
  try {
    if (links) await symlink(folder, shortPath);
    for (let tried = 1; ; tried++) {
      const unlock = await tryLock(folder, shortPath);
      if (unlock || tried === TRIES) return unlock;
      // The other may be starting too, and have given way as well.
      await delay(randomInt(10, 100));
    }
  } finally {
    if (links) await rm(links, { recursive: true, force: true });
  }
}
