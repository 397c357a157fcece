// Runs the tests from any state of the checkout. Arguments go to Vitest.
import './ensure-built.js';
import { spawnSync } from 'node:child_process';
import { installCommand, installMissingPrograms, missingPrograms } from './programs.js';
import { binOf, root } from './project.js';

installMissingPrograms();
const missing = missingPrograms();
// The verbose reporter names each test that was skipped.
const reporter = missing.length > 0 ? ['--reporter=verbose'] : [];
const args = [binOf('vitest', 'vitest'), 'run', ...reporter, ...process.argv.slice(2)];
const { status } = spawnSync(process.execPath, args, { cwd: root, stdio: 'inherit' });

if (missing.length > 0) {
  console.error(`\nSome of the tests marked ↓ above were skipped for want of ${missing.join(', ')}.`);
  console.error(`To run them: ${installCommand(missing)}`);
}
const skipsFail = /^(true|1)$/i.test(process.env.CI ?? '');
process.exit(missing.length > 0 && skipsFail ? 1 : (status ?? 1));
