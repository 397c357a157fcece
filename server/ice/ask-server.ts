import { connect } from '../../client/sdk/index.js';
import type { IceSettings } from '../../shared/events.js';

/** Enters a room of its own on a running server, and so gets exactly what a player would. */
export async function askServerForIce(url: URL, masterKey: string | undefined): Promise<IceSettings> {
  const client = await connect(url, { masterKey, name: 'doctor' });
  try {
    return await (await client.create({ game: 'relay' })).iceSettings();
  } finally {
    client.close();
  }
}
