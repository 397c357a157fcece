import { Command } from 'commander';
import { SnakepitError } from '../../shared/errors.js';
import type { IceSettings } from '../../shared/events.js';
import { readRedisUrl } from '../config/redis-url.js';
import { ConfigError, count, readUrl, text, type ValuesOf } from '../config/setting.js';
import { coreSettings } from '../config/settings.js';
import { askServerForIce } from '../ice/ask-server.js';
import { type Diagnosis, diagnose } from '../ice/diagnose.js';
import { Ice, iceSettings } from '../ice/index.js';
import { createLog } from '../log.js';
import { diagnoseRedis } from '../redis/diagnose.js';
import { addFlags, readFlags } from './flags.js';

const doctorSettings = {
  port: count('the port of the server on this machine, if no URL is given', 3000, 1, 65_535),
  masterKey: text<string>("that server's master key, if it has one", 'key'),
  redis: text('a Redis to check', 'url', readRedisUrl),
  database: { ...coreSettings.Operation.database, help: 'a database to check' },
  dataDir: { ...coreSettings.Rooms.dataDir, help: 'the folder that holds the default SQLite file' },
  ...iceSettings,
};

const STORE_FLAGS = ['redis', 'database', 'dataDir'];

type Flags = ValuesOf<typeof doctorSettings>;

function readServerUrl(given: string): URL {
  try {
    return readUrl(given);
  } catch (error) {
    throw new ConfigError(`The server's address ${(error as Error).message}.`);
  }
}

/** The secret of `--relay` is known to the running server alone, so that server is asked. */
function fetchSettings(url: string | undefined, flags: Flags): Promise<IceSettings> {
  if (url || (flags.turnUrl.length === 0 && !flags.iceService)) {
    return askServerForIce(readServerUrl(url ?? `http://localhost:${flags.port}`), flags.masterKey);
  }
  const config = {
    ...flags,
    // coturn's client takes the password on its command line, so it should not last.
    turnTtl: 120,
    relayTcpAllocations: false,
    publicUrl: undefined,
    tlsCert: undefined,
    tlsKey: undefined,
    host: undefined,
  };
  return new Ice(config, createLog('warn')).forMember({
    playerId: 'doctor',
    inPublicRoom: false,
    hostname: '',
  });
}

function adviceFor(error: SnakepitError | ConfigError): string {
  if (!(error instanceof SnakepitError)) return error.message;
  if (error.code === 'unauthorized') return 'The server is locked; give its --master-key.';
  if (error.code !== 'disconnected') return error.message;
  return 'No Snakepit server answers. Start it and give its URL, or name a relay with --turn-url. If its certificate is self-signed, set NODE_EXTRA_CA_CERTS.';
}

async function diagnoseRelay(url: string | undefined, flags: Flags): Promise<Diagnosis[]> {
  const diagnoses = await diagnose(await fetchSettings(url, flags), flags.relayTcpAllocations);
  if (diagnoses.length > 0) return diagnoses;
  throw new ConfigError(
    'There is no relay, so players behind a strict NAT cannot talk. Start the server with --relay, --turn-url or --ice-service.',
  );
}

function report(diagnoses: Diagnosis[]): void {
  for (const { verdict, subject, text } of diagnoses) {
    console.log(`${verdict.padEnd(4)}  ${subject}: ${text}`);
    if (verdict === 'FAIL') process.exitCode = 1;
  }
}

async function runDoctor(url: string | undefined, command: Command): Promise<void> {
  const flags = readFlags(command, doctorSettings);
  const named = Object.keys(command.opts());
  if (flags.redis) report(await diagnoseRedis(flags.redis));
  const database = flags.database ?? (named.includes('dataDir') ? 'sqlite' : 'off');
  if (database !== 'off') {
    const { diagnoseDatabase } = await import('../accounts/sql/diagnose.js');
    report(await diagnoseDatabase(database, flags.dataDir));
  }
  const asksOnlyOfStores = !url && named.length > 0 && named.every((name) => STORE_FLAGS.includes(name));
  if (!asksOnlyOfStores) report(await diagnoseRelay(url, flags));
}

export function doctorCommand(): Command {
  const command = new Command('doctor')
    .description(
      "check that the TURN relay accepts players' credentials on each transport, and that --redis and --database suit a node",
    )
    .argument('[url]', 'a running server; by default the one on this machine, unless flags name a relay');
  addFlags(command, doctorSettings);
  return command.action(async (url: string | undefined) => {
    try {
      await runDoctor(url, command);
    } catch (error) {
      if (!(error instanceof SnakepitError || error instanceof ConfigError)) throw error;
      console.error(adviceFor(error));
      process.exitCode = 1;
    }
  });
}
