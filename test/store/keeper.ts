import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/project.js';
import { cable } from '../support/cable.js';
import { startNode } from '../support/process.js';
import { scratchFolder, sdkClient, startServer } from '../support/server.js';

const folderOf = (dataDir) => {
  const folder = join(dataDir, 'rooms');
  return {
    dataDir,
    folder,
    fileOf: (room) => join(folder, `${room.info.id}.room`),
    shelved: (kind = 'lasting') => (existsSync(join(folder, kind)) ? readdirSync(join(folder, kind)) : []),
    files: () => readdirSync(folder).filter((name) => name.includes('.room')),
  };
};

/** A process with `--keep-rooms` or the given `--redis`, and one address at which clients reach it and those that follow it. */
export async function keptNode(...args) {
  const dataDir = scratchFolder();
  const plugin = join(root, 'test/store/games.js');
  const store = args.includes('--redis') ? [] : ['--keep-rooms'];
  const start = (env) => startNode([...store, '--data-dir', dataDir, '--plugin', plugin, ...args], env);
  const node = await start();
  const line = await cable(node.port);
  const kept = {
    ...folderOf(dataDir),
    node,
    line,
    client: (options) => sdkClient(line.url, options),
    stop(signal) {
      kept.node.child.kill(signal);
      return kept.node.exited;
    },
    async start(env) {
      kept.node = await start(env);
      line.plugIn(kept.node.port);
    },
    async restart(signal) {
      await kept.stop(signal);
      await kept.start();
    },
  };
  return kept;
}

/** The same within the test's process. */
export async function keptServer(options = {}, prepare = undefined) {
  const dataDir = options.dataDir ?? scratchFolder();
  return { ...folderOf(dataDir), ...(await startServer({ keepRooms: true, ...options, dataDir }, prepare)) };
}
