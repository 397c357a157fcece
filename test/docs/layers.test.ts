// The architecture page says that Biome holds the layers apart.
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { binOf } from '../../scripts/project.js';
import { launch } from '../support/process.js';
import { scratchFolder } from '../support/server.js';

/** By folder: what it must not import, and then one thing that it may. */
const IMPORTS = {
  'server/transport': [['../room/members.js', '../room/play/clock.js', '../store/saver.js'], 'ws'],
  'server/http': [['../room/room.js', '../cluster/cluster.js'], '../room/requests.js'],
  'server/session': [['ws', '../transport/upgrades.js', '../room/room.js'], '../room/subscriber.js'],
  'server/room': [['../transport/upgrades.js', '../store/saver.js', 'ioredis'], '../node/hooks.js'],
  'server/node': [['../room/room.js', '../store/saver.js', 'socket.io'], '../game/game.js'],
  'server/matchmaking': [
    ['../session/session.js', '../redis/keys.js', '../room/room.js'],
    '../room/context.js',
  ],
  'server/store': [
    ['../transport/upgrades.js', '../room/room.js', '../room/play/clock.js'],
    '../room/record.js',
  ],
  'server/redis': [['../cluster/cluster.js', '../http/api.js'], 'ioredis'],
  'server/directory': [['../session/session.js'], '../store/saver.js'],
  'server/cluster': [['../transport/upgrades.js', '../simulation/simulation.js'], '../redis/keys.js'],
  'server/workers': [['../cluster/cluster.js', '../room/room.js', 'ioredis'], '../guard/addresses.js'],
  'server/simulation': [['../room/room.js', 'ws'], '../game/game.js'],
  server: [['./dev/vite.js', 'vite'], './log.js'],
  'server/cli': [['../dev/vite.js'], '../log.js'],
  'server/dev': [[], 'vite'],
  'server/guard': [[], '../game/game.js'],
  'client/sdk': [['../../server/index.js', 'node:fs'], 'socket.io-client'],
};

test('each part fails the lint for an import that it must not have, for a development tool, and for snake', async () => {
  const folder = scratchFolder();
  copyFileSync('biome.json', join(folder, 'biome.json'));
  const expected = [];
  for (const [part, [forbidden, allowed]] of Object.entries(IMPORTS)) {
    const tools =
      part === 'server/dev' ? [] : [part === 'client/sdk' ? '../../server/dev/vite.js' : '../dev/pause.js'];
    for (const [index, name] of [allowed, ...forbidden, ...tools, '../snake/index.js'].entries()) {
      const path = `${part}/file-${index}.ts`;
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), `export * from '${name}';\n`);
      if (name !== allowed) expected.push(path);
    }
  }
  const args = ['lint', '--vcs-enabled=false', '--reporter=github', '--max-diagnostics=none', '.'];
  const { stdout } = await launch(process.execPath, [binOf('@biomejs/biome', 'biome'), ...args], {
    cwd: folder,
  }).exited;
  const failed = [...stdout.matchAll(/noRestrictedImports,file=.*?((?:server|client)\/[^,]+)/g)].map(
    ([, path]) => path,
  );
  expect(failed.sort()).toEqual(expected.sort());
});
