// Makes the SDK for a script tag, and the replay reader that it loads on demand.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { root } from './project.js';

/**
 * Stand-ins for the parts of Socket.IO that the SDK never reaches: WebTransport, binary packets, shared or retried
 * connections, and browsers without CORS.
 */
const UNUSED = {
  'socket.io-client/build/esm/index.js': `
    import { Manager } from './manager.js';
    export const io = (origin, options) => new Manager(origin, options).socket('/', options);`,
  'socket.io-client/build/esm/contrib/backo2.js': 'export class Backoff { reset() {} }',
  'engine.io-client/build/esm/contrib/has-cors.js': 'export const hasCORS = true;',
  'engine.io-client/build/esm/transports/webtransport.js': 'export let WT;',
  'socket.io-parser/build/esm/binary.js': 'export let deconstructPacket, reconstructPacket;',
  'socket.io-parser/build/esm/is-binary.js': 'export const hasBinary = () => false, isBinary = hasBinary;',
  'engine.io-parser/build/esm/decodePacket.browser.js': `
    import { ERROR_PACKET, PACKET_TYPES_REVERSE } from './commons.js';
    export function decodePacket(text) {
      const type = PACKET_TYPES_REVERSE[text[0]];
      return type ? { type, data: text.slice(1) || undefined } : ERROR_PACKET;
    }`,
  'engine.io-parser/build/esm/encodePacket.browser.js': `
    import { PACKET_TYPES } from './commons.js';
    export const encodePacket = ({ type, data }, _, done) => done(PACKET_TYPES[type] + (data || ''));
    export let encodePacketToBinary;`,
};
const leaveOutUnused = {
  name: 'leave-out-unused',
  enforce: 'pre',
  load: (id) => UNUSED[id.split('/node_modules/').at(-1)],
};

/** Socket.IO's private fields start with an underscore, and its own bundle shortens them too. */
const minify = { compress: true, mangle: true, mangleProps: { include: /^_[a-z]/, quoted: true } };

const SCRIPTS = {
  'snakepit.js': { entry: 'client/sdk/script.ts', formats: ['iife'], name: 'Snakepit' },
  'snakepit-replay.js': { entry: 'client/sdk/replay.ts', formats: ['es'] },
};

export async function buildSdkScripts(common, checks) {
  const texts = {};
  for (const [name, lib] of Object.entries(SCRIPTS)) {
    await build({
      ...common,
      plugins: [leaveOutUnused],
      build: {
        outDir: 'dist',
        emptyOutDir: false,
        target: 'es2022',
        lib: { ...lib, fileName: () => name },
        rolldownOptions: { checks, output: { minify } },
      },
    });
    texts[name] = readFileSync(join(root, 'dist', name), 'utf8');
  }
  writeFileSync(join(root, 'dist/sdk-script.js'), `export default ${JSON.stringify(texts)};\n`);
}
