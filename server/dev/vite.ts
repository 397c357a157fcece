import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Plugin, ResolvedConfig } from 'vite';
import { builtFolder } from '../package-info.js';
import { DevServer, ENVIRONMENT } from './dev-server.js';
import { checkOptions, type DevOptions } from './options.js';

export type { DevOptions } from './options.js';

const PAGE_SCRIPT = '/@snakepit/in-page.js';
/** In the workbench, this gives the page its own storage and link, before any script of its own runs. */
const PREPARE = 'frameElement?.snakepitPrepare?.(window);';

/**
 * Runs a Snakepit server inside Vite's. A saved rule takes effect in the running match.
 *
 * @example
 * export default defineConfig({ plugins: [snakepit({ games: './src/game.ts' })] });
 */
export function snakepit(options: DevOptions): Plugin {
  checkOptions(options);
  // On a restart, Vite makes its next server before it closes the last.
  const servers = new WeakMap<ResolvedConfig, DevServer>();

  return {
    name: 'snakepit',
    // Vitest reads Vite's config too.
    apply: (_config, { command, mode, isPreview }) => command === 'serve' && !isPreview && mode !== 'test',
    config: () => ({
      // The rules must share the server's copy of the package, even if it is linked.
      environments: { [ENVIRONMENT]: { consumer: 'server', resolve: { external: ['snakepit'] } } },
    }),

    configureServer(vite) {
      if (!vite.httpServer) {
        vite.config.logger.warn("Snakepit is off: in Vite's middleware mode, attach it to your own server.");
        return;
      }
      const server = new DevServer(vite, options);
      servers.set(vite.config, server);
      const { printUrls } = vite;
      vite.printUrls = () => {
        printUrls();
        const [local] = vite.resolvedUrls?.local ?? [];
        if (local && options.workbench !== false)
          vite.config.logger.info(`  ➜  Workbench: ${new URL('/__snakepit', local)}`);
      };
      vite.middlewares.use((request, response, next) => server.handle(request, response, next));
    },

    buildStart() {
      if (this.environment.name === 'client')
        return servers.get(this.environment.getTopLevelConfig())?.start();
    },

    closeBundle() {
      if (this.environment.name === 'client')
        return servers.get(this.environment.getTopLevelConfig())?.close();
    },

    async hotUpdate({ type, modules, read, server: vite }) {
      const server = servers.get(vite.config);
      if (!server || this.environment.name !== ENVIRONMENT) return;
      // A file that the rules could not find may be there now.
      if (modules.length === 0 && !(type === 'create' && server.rules.hasFailed)) return;
      // It waits for an editor that empties a file before it writes it.
      if (type !== 'delete') await read();
      const { moduleGraph } = this.environment;
      if (server.rules.hasFailed) moduleGraph.invalidateAll();
      for (const module of modules) moduleGraph.invalidateModule(module);
      await server.update();
      return [];
    },

    resolveId: (id) => (id === PAGE_SCRIPT ? id : undefined),
    load(id) {
      if (id !== PAGE_SCRIPT) return undefined;
      const script = readFileSync(join(builtFolder('client/workbench') as string, 'in-page.js'), 'utf8');
      return `const WANTS_OVERLAY = ${Object(this.environment.config.server.hmr).overlay !== false};\n${script}`;
    },
    transformIndexHtml: {
      order: 'pre',
      handler: () => [
        { tag: 'script', children: PREPARE, injectTo: 'head-prepend' },
        { tag: 'script', attrs: { type: 'module', src: PAGE_SCRIPT }, injectTo: 'head-prepend' },
      ],
    },
  };
}
