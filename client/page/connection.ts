import { type Client, connect, type ServerInfo } from '../sdk/index.js';
import { pageUrl } from './address.js';
import { request } from './http.js';
import { askForKey } from './lobby/unlock.js';
import { saved } from './storage.js';
import { hasCode } from './ui/feedback.js';

/** The page's one client, connected on first use. On a locked server it asks for the key, and carries on. */
export class Connection {
  private client: Promise<Client> | undefined;
  private unlocking: Promise<void> | undefined;
  /** In memory only. What outlasts a reload is the token that it bought. */
  private masterKey: string | undefined;

  async use<Result>(task: (client: Client) => Promise<Result>): Promise<Result> {
    await this.unlocking;
    try {
      return await task(await this.connected());
    } catch (error) {
      if (!hasCode(error, 'unauthorized')) throw error;
      this.unlocking ??= this.unlock();
      await this.unlocking;
      return task(await this.connected());
    }
  }

  serverInfo(): Promise<ServerInfo> {
    return this.use((client) => client.serverInfo());
  }

  private connected(): Promise<Client> {
    const token = this.masterKey ? this.renewal(this.masterKey) : saved.token.get();
    // After a reload, the seat is taken back even if the session token has expired.
    const resuming = !this.unlocking && !!saved.seatToken.get();
    this.client ??= connect(pageUrl(), { token, resuming }).catch((error) => {
      this.client = undefined;
      throw error;
    });
    return this.client;
  }

  private renewal(masterKey: string): () => Promise<string> {
    return async () => {
      const { token } = await (await request('api/sessions', 'POST', masterKey)).json();
      saved.token.set(token);
      return token;
    };
  }

  private async unlock(): Promise<void> {
    (await this.client?.catch(() => undefined))?.close();
    this.client = undefined;
    const hadToken = saved.token.get() !== undefined;
    saved.token.set(undefined);
    await askForKey(hadToken, async (key) => {
      this.masterKey = key;
      await this.connected();
    });
    this.unlocking = undefined;
  }
}
