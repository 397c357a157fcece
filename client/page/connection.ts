import { type Client, type ConnectOptions, connect, type ServerInfo } from '../sdk/index.js';
import { pageUrl } from './address.js';
import { request } from './http.js';
import { askForKey } from './lobby/unlock.js';
import { saved } from './storage.js';
import { hasCode } from './ui/feedback.js';
import { toast } from './ui/toast.js';

/** The page's client, connected and signed in on first use. On a locked server it asks for the key, and carries on. */
export class Connection {
  private client: Promise<Client> | undefined;
  /** Plays without the account while the database is down. */
  private nameless: Client | undefined;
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

  /** Takes a seat. While the database is down an account gets none, and then the player goes without it. */
  join<Result>(task: (client: Client) => Promise<Result>): Promise<Result> {
    return this.use((client) =>
      task(client).catch(async (error) => {
        const isAboutAccount = hasCode(error, 'unavailable') && /database/.test(error.message);
        if (!isAboutAccount) throw error;
        this.nameless?.close();
        this.nameless = await this.open({ account: false });
        const result = await task(this.nameless);
        toast('Scores can’t be saved just now.');
        return result;
      }),
    );
  }

  /** For calls about the account. Their `unauthorized` means that it is gone, and not that the server is locked. */
  async account<Result>(task: (client: Client) => Promise<Result>): Promise<Result> {
    return task(await this.use(async (client) => client));
  }

  serverInfo(): Promise<ServerInfo> {
    return this.use((client) => client.serverInfo());
  }

  /** Another client of the same server, which the caller closes. */
  open(options: ConnectOptions): Promise<Client> {
    const token = this.masterKey ? this.renewal(this.masterKey) : saved.token.get();
    return connect(pageUrl(), { token, ...options });
  }

  /** The next use connects anew, as the account that the browser has by then. */
  async close(): Promise<void> {
    const closing = this.client;
    this.client = undefined;
    (await closing?.catch(() => undefined))?.close();
  }

  private connected(): Promise<Client> {
    // After a reload, the seat is taken back even if the session token has expired.
    const resuming = !this.unlocking && !!saved.seatToken.get();
    this.client ??= this.open({ account: true, resuming })
      // This address has made too many accounts, which is no reason not to play.
      .catch((error) => (hasCode(error, 'rate-limited') ? this.open({ resuming }) : Promise.reject(error)))
      .catch((error) => {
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
    await this.close();
    const hadToken = saved.token.get() !== undefined;
    saved.token.set(undefined);
    await askForKey(hadToken, async (key) => {
      this.masterKey = key;
      await this.connected();
    });
    this.unlocking = undefined;
  }
}
