import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Plugin, ResolvedConfig } from 'vite';
import { builtFolder } from '../package-info.js';
import { type DevOptions, DevServer, ENVIRONMENT } from './dev-server.js';

export type { DevOptions } from './dev-server.js';

const PAGE_SCRIPT = '/@snakepit/in-page.js';

/**
 * Runs a Snakepit server inside Vite's. A saved rule takes effect in the running match.
 *
 * @example
 * export default defineConfig({ plugins: [snakepit({ games: './src/game.ts' })] });
 */
export function snakepit(options: DevOptions): Plugin {
  if (typeof options?.games !== 'string')
    throw new TypeError("snakepit() needs the module of your games: snakepit({ games: './src/game.ts' }).");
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
      if (!vite.environments) throw new Error('snakepit/vite needs Vite 6 or later.');
      if (!vite.httpServer) {
        vite.config.logger.warn("Snakepit is off: in Vite's middleware mode, attach it to your own server.");
        return;
      }
      const server = new DevServer(vite, options);
      servers.set(vite.config, server);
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
    load: (id) =>
      id === PAGE_SCRIPT
        ? readFileSync(join(builtFolder('client/workbench') as string, 'in-page.js'), 'utf8')
        : undefined,
    transformIndexHtml: {
      order: 'pre',
      handler: () => [
        { tag: 'script', attrs: { type: 'module', src: PAGE_SCRIPT }, injectTo: 'head-prepend' },
      ],
    },
  };
}
