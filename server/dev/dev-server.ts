import type { Server as HttpServer, IncomingMessage, ServerResponse } from 'node:http';
import { join, resolve } from 'node:path';
import express from 'express';
import type { DevEnvironment, ViteDevServer } from 'vite';
import type { Trouble } from '../../shared/dev-types.js';
import { defaultDatabase } from '../cli/default-database.js';
import { OWN_PATHS } from '../http/router.js';
import { createLog } from '../log.js';
import { readConfig, type ServerOptions } from '../settings.js';
import { SnakepitServer } from '../snakepit-server.js';
import { asMiddleware } from './express-in-vite.js';
import { LiveRules } from './live-rules.js';
import type { DevOptions } from './options.js';
import { RulesModule } from './rules-module.js';
import { serveWorkbench, WORKBENCH_PATH } from './workbench/routes.js';
import { TestWriter } from './workbench/save-test.js';
import { Workbench } from './workbench/workbench.js';

export const ENVIRONMENT = 'snakepit';
/** Express changes each request that it sees, so Vite's own don't pass through it. */
const MAY_BE_OURS = /^\/(api\/|admin|snakepit[\w-]*\.js$)/;

/** A Snakepit server on Vite's port, whose rules follow the files. */
export class DevServer {
  readonly rules: LiveRules;
  private readonly module: RulesModule;
  private readonly workbench: Workbench | undefined;
  private readonly app = express().disable('x-powered-by');
  private readonly routes = asMiddleware(this.app);
  private server: SnakepitServer | undefined;
  /** Whether the rules, as they were at the start, settled what can't change later. */
  private startedWith = '';
  private logged = '';

  constructor(
    private readonly vite: ViteDevServer,
    private readonly options: DevOptions,
  ) {
    const { hot } = vite.environments.client;
    const environment = vite.environments[ENVIRONMENT] as DevEnvironment;
    this.module = new RulesModule(environment, resolve(vite.config.root, options.games));
    this.rules = new LiveRules(this.module, {
      troubleChanged: (trouble) => {
        hot.send('snakepit:trouble', trouble);
        this.log(trouble);
      },
      roomOpened: (live) => this.workbench?.add(live),
      needsReload: () => hot.send({ type: 'full-reload' }),
    });
    const tests = new TestWriter(vite.config.root, this.module.file, this.rules);
    this.workbench =
      options.workbench === false ? undefined : new Workbench(this.rules, tests, vite.config.base);
    hot.on('snakepit:hello', (_data, page) => page.send('snakepit:trouble', this.rules.trouble));
    hot.on('snakepit:mend', (remedy) => this.rules.mend(remedy === 'go on' ? remedy : 'start afresh'));
  }

  async start(): Promise<void> {
    const { vite, rules } = this;
    await rules.reload();
    this.startedWith = this.needs;
    const options: ServerOptions = {
      logLevel: 'warn',
      dataDir: join(vite.config.root, 'node_modules/.snakepit'),
      keepRooms: this.keepsRooms,
      journalSeconds: 180,
      journalMb: 16,
      ...this.options.server,
      journal: true,
    };
    const config = readConfig(options);
    const database = config.database ?? (await defaultDatabase(config, createLog(config.logLevel)));
    const server = new SnakepitServer(
      { ...options, database },
      { hasDefaultDatabase: !config.database, devTools: rules },
    );
    this.server = server;
    server.register = (game) => rules.register(game as never);
    await rules.loaded?.plugin?.(server);
    await server.attach(this.app, vite.httpServer as HttpServer, { page: false, admin: !!config.adminKey });
  }

  handle(request: IncomingMessage, response: ServerResponse, next: () => void): void {
    const path = (request.url ?? '').replace(/\?.*/s, '');
    if (this.workbench && WORKBENCH_PATH.test(path))
      void serveWorkbench(request, response, this.workbench, this.options.workbench === 'network');
    else if (OWN_PATHS.test(path) || MAY_BE_OURS.test(path)) this.routes(request, response, next);
    else next();
  }

  /** A file of the rules was saved. */
  async update(): Promise<void> {
    await this.rules.reload();
    if (this.needs !== this.startedWith) void this.vite.restart();
  }

  async close(): Promise<void> {
    await this.server?.close();
    await this.module.close();
  }

  private get keepsRooms(): boolean {
    return this.rules.games.some(({ room }) => room?.keepDays);
  }

  private get needs(): string {
    const { loaded } = this.rules;
    return JSON.stringify([
      loaded?.games.some(({ room }) => room?.keepDays) || false,
      String(loaded?.plugin),
    ]);
  }

  private log({ problem, misfit }: Trouble): void {
    const place = problem?.loc && `${problem.loc.file}:${problem.loc.line}:${problem.loc.column}`;
    const text = [misfit, problem?.message, place, problem?.frame].filter(Boolean).join('\n');
    if (text && text !== this.logged)
      this.vite.config.logger.error(`Snakepit has paused: ${text}`, { timestamp: true });
    this.logged = text;
  }
}
