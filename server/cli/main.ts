#!/usr/bin/env node
import { Command } from 'commander';
import { SnakepitError } from '../../shared/errors.js';
import { decodePatches } from '../../shared/patch/decoder.js';
import { snakeReplayCodec } from '../../shared/snake/replay-codec.js';
import { ConfigError } from '../config/setting.js';
import { version } from '../package-info.js';
import { matchCommand } from '../snake/contests/command.js';
import { checkCommand } from './check.js';
import { copyDatabaseCommand } from './copy-database.js';
import { doctorCommand } from './doctor.js';
import { checkEnvironment } from './environment.js';
import { loadtestCommand } from './loadtest.js';
import { newCommand } from './new.js';
import { replayCommand } from './replay.js';
import { serveCommand } from './serve.js';

const serve = serveCommand();
const program = new Command('snakepit')
  .description('A realtime multiplayer game server.')
  .version(version)
  .enablePositionalOptions()
  .addCommand(serve, { isDefault: true })
  .addCommand(newCommand())
  .addCommand(checkCommand())
  .addCommand(matchCommand())
  .addCommand(loadtestCommand())
  .addCommand(doctorCommand())
  .addCommand(copyDatabaseCommand())
  .addCommand(replayCommand({ patch: { decode: decodePatches }, snake: snakeReplayCodec }))
  .addHelpText('after', () => `\n${serve.helpInformation()}`);

try {
  await checkEnvironment(program).parseAsync();
} catch (error) {
  if (!(error instanceof ConfigError || error instanceof SnakepitError)) throw error;
  console.error(`snakepit: ${error.message}`);
  if (error.cause instanceof Error) console.error(error.cause.stack);
  process.exit(1);
}
