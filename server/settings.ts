import { ConfigError, type GivenOf, readSettings, type ValuesOf } from './config/setting.js';
import { coreSettings } from './config/settings.js';
import { iceSettings } from './ice/settings.js';
import { replaySettings } from './replays/settings.js';
import { botSettings } from './snake/bots/webhooks/settings.js';

/** Every setting, in the groups and the order of `--help`. */
export const settingGroups = {
  Network: coreSettings.Network,
  Rooms: { ...coreSettings.Rooms, ...botSettings, ...replaySettings },
  Access: coreSettings.Access,
  Operation: coreSettings.Operation,
  Voice: iceSettings,
  Limits: coreSettings.Limits,
};

export const settings = {
  ...settingGroups.Network,
  ...settingGroups.Rooms,
  ...settingGroups.Access,
  ...settingGroups.Operation,
  ...settingGroups.Voice,
  ...settingGroups.Limits,
};

export type ServerConfig = ValuesOf<typeof settings>;
/** The flags, in camel case. */
export type ServerOptions = GivenOf<typeof settings>;

export function readConfig(options: ServerOptions): ServerConfig {
  const config = readSettings(settings, options);
  if (!config.tlsCert !== !config.tlsKey)
    throw new ConfigError('--tls-cert and --tls-key go together; give both.');
  if (config.adminKey && config.adminKey === config.masterKey) {
    throw new ConfigError(
      '--admin-key must differ from --master-key, or every player could act as the admin.',
    );
  }
  return config;
}
