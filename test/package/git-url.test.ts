import { pathToFileURL } from 'node:url';
import { it } from 'vitest';
import { scratchFolder } from '../support/server.js';
import {
  copyOfSource,
  expectExportsToWork,
  expectGameServed,
  INSTALL_MS,
  installInProject,
  succeed,
} from './consumer.js';

it('works when installed from a git URL', { tags: 'long', timeout: INSTALL_MS }, async () => {
  const source = copyOfSource();
  const settings = ['user.name=test', 'user.email=test@example.com', 'commit.gpgSign=false'].flatMap(
    (pair) => ['-c', pair],
  );
  for (const args of [['init'], ['add', '--all'], ['commit', '--message', 'The source']]) {
    await succeed('git', [...settings, ...args], source);
  }

  const project = scratchFolder();
  await installInProject(`git+${pathToFileURL(source)}`, project);
  await expectGameServed(project);
  await expectExportsToWork(project);
});
