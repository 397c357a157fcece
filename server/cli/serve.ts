import { isatty } from 'node:tty';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { renderUnicodeCompact } from 'uqr';
import { ConfigError } from '../config/setting.js';
import { isEveryInterface, lanAddresses } from '../http/urls.js';
import { createLog } from '../log.js';
import { readConfig, type ServerConfig, settingGroups, settings } from '../settings.js';
import { SnakepitServer } from '../snakepit-server.js';
import { Primary } from '../workers/primary.js';
import { needsRedis, workerSettings } from '../workers/settings.js';
import { defaultDatabase } from './default-database.js';
import { addFlags, givenFlags, readFlags } from './flags.js';
import { logStrayPromises } from './stray-promises.js';

function whereRoomsAre({ redis, keepRooms, dataDir }: ServerConfig): string {
  if (redis) return 'kept in Redis';
  return keepRooms ? `kept in ${dataDir}` : 'end when the server stops; --keep-rooms keeps them';
}

function banner(url: string, config: ServerConfig, workers: number | undefined): string {
  const { host, publicUrl, masterKey, allowGuests, adminKey } = config;
  const lan = isEveryInterface(host)
    ? lanAddresses().map((address) => url.replace('localhost', address))
    : [];
  const lines = [
    'Snakepit is running. Stop it with Ctrl+C.',
    '',
    `  Local:    ${url}`,
    ...lan.map((address) => `  Network:  ${address}`),
    ...(publicUrl ? [`  Public:   ${publicUrl}`] : []),
    ...(adminKey ? [`  Operator: ${publicUrl ?? `${url}/`}admin`] : []),
    masterKey && !allowGuests
      ? '  Access:   locked; a player needs a session token'
      : `  Access:   open to anyone who can reach it; ${masterKey ? 'a session token names a user' : 'see --master-key'}`,
    `  Rooms:    ${whereRoomsAre(config)}`,
    ...(workers
      ? [`  Workers:  ${workers}; kill -HUP ${process.pid} replaces them with the code on disk`]
      : []),
  ];
  const qr = renderUnicodeCompact(publicUrl ?? lan[0] ?? url, { border: 2 });
  return `${lines.join('\n')}\n\n${qr.replace(/^/gm, '  ')}\n`;
}

function reloadOnSignal(primary: Primary): void {
  const hadTerminal = isatty(1);
  process.on('SIGHUP', () => {
    // A terminal that closes sends the same signal.
    if (hadTerminal && !isatty(1)) process.kill(process.pid, 'SIGTERM');
    else primary.reload();
  });
}

function stopOnSignal(server: { close(): Promise<void> }): void {
  let firstAt: number | undefined;
  const stop = (): void => {
    // npm passes a terminal's Ctrl+C on, so one key press can arrive twice. A later one means "now".
    if (firstAt !== undefined && Date.now() - firstAt > 1000) process.exit(1);
    firstAt ??= Date.now();
    // A plugin's own timers must not keep the process alive.
    server.close().then(() => process.exit(0));
  };
  process.on('SIGINT', stop).on('SIGTERM', stop);

  // npm runs us through a shell, which a signal may end without passing it on.
  if (!['start', 'npx'].includes(process.env.npm_lifecycle_event ?? '')) return;
  const shell = process.ppid;
  setInterval(() => process.ppid !== shell && firstAt === undefined && stop(), 250).unref();
}

export function serveCommand(): Command {
  const command = new Command('serve').description('run the server (the default command)');
  for (const [heading, table] of Object.entries(settingGroups)) addFlags(command, table, heading);
  addFlags(command, workerSettings, 'Operation');
  command.addHelpText(
    'after',
    '\nEvery flag is also a variable: --max-per-address is SNAKEPIT_MAX_PER_ADDRESS.',
  );
  // As the default command, this one gets any mistyped command as an argument.
  return command.allowExcessArguments().action(async () => {
    if (command.args[0])
      throw new ConfigError(`There is no command "${command.args[0]}". See snakepit --help.`);
    const options = givenFlags(command, settings);
    const config = readConfig(options);
    const log = createLog(config.logLevel);
    const database = config.database ?? (await defaultDatabase(config, log));
    const { workers } = readFlags(command, workerSettings);
    if (workers && !config.redis) throw needsRedis();
    const program = fileURLToPath(new URL('worker.js', import.meta.url));
    const server = workers
      ? new Primary({ count: workers, program, options: { ...options, database } }, config, log)
      : new SnakepitServer(
          { ...options, database },
          { hasDefaultDatabase: !config.database, mayEndProcess: true },
        );
    if (server instanceof Primary) reloadOnSignal(server);
    stopOnSignal(server);
    logStrayPromises(log);
    const started = await server.listen();
    if (!started) return;
    if (config.publicUrl?.startsWith('https:') && !config.tlsCert && !config.trustProxy) {
      log.warn(
        "--public-url is HTTPS, so a proxy is in front. Without --trust-proxy, all players share its address's limits.",
      );
    }
    console.log(banner(started.url, config, workers));
  });
}
