// Makes the watchdog's thread into one text, which goes along when the server is bundled.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { root } from './project.js';

export async function buildWatchdogScript(common, checks) {
  const { output } = await build({
    ...common,
    ssr: { noExternal: true },
    build: {
      ssr: 'server/watchdog/thread.ts',
      write: false,
      target: 'node20',
      minify: true,
      rolldownOptions: { checks, output: { format: 'cjs', codeSplitting: false, keepNames: true } },
    },
  });
  writeFileSync(join(root, 'dist/watchdog-script.js'), `export default ${JSON.stringify(output[0].code)};\n`);
}
