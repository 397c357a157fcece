import { Command } from 'commander';
import { ConfigError } from '../config/setting.js';
import { coreSettings } from '../config/settings.js';
import { addFlags, readFlags } from './flags.js';

/** The target is a setting, so that its password can come from a variable or a file. */
const copySettings = {
  database: { ...coreSettings.Operation.database, help: 'the PostgreSQL database to fill' },
  dataDir: { ...coreSettings.Rooms.dataDir, help: 'the folder that holds the default SQLite file' },
};

export function copyDatabaseCommand(): Command {
  const command = new Command('copy-database')
    .description('copy the accounts of a SQLite file into an empty PostgreSQL database')
    .argument('[file]', 'the SQLite file; by default the one in --data-dir');
  addFlags(command, copySettings);
  return command.action(async (file: string | undefined) => {
    const { database, dataDir } = readFlags(command, copySettings);
    if (!database?.startsWith('postgres'))
      throw new ConfigError('Name the target with --database postgres://…');
    if (file && /^postgres(ql)?:/.test(file))
      throw new ConfigError('The argument is the SQLite file. The URL goes after --database.');
    // No other command needs the drivers.
    const { copyDatabase } = await import('../accounts/sql/copy.js');
    const from = file ? `sqlite:${file.replace(/^sqlite:/, '')}` : 'sqlite';
    const counts = await copyDatabase(from, database, dataDir);
    for (const [table, rows] of Object.entries(counts)) console.log(`${table.padEnd(14)} ${rows}`);
    console.log('Copied. Start the server with this --database.');
  });
}
