import type {
  Leaderboard,
  LeaderboardRequest,
  Matches,
  MatchesQuery,
  OwnAccount,
  Rating,
  SavedData,
} from '../../shared/account-types.js';
import type { RoomSummary } from './defaults.js';
import type { SignIn } from './sign-in.js';

/** The part of a client that concerns its account. A `game` that is left out is the server's default one. */
export class AccountClient {
  readonly #signIn: SignIn;

  /** @internal */
  constructor(signIn: SignIn) {
    this.#signIn = signIn;
  }

  /** Undefined if none was asked for, the server keeps none, or the database has not answered yet. */
  get account(): OwnAccount | undefined {
    return this.#signIn.account;
  }

  /**
   * Waits for `account`, which `connect` does not with `resuming`, or while the database is down.
   *
   * @example const account = await client.signedIn();
   */
  async signedIn(): Promise<OwnAccount | undefined> {
    await this.#signIn.ensure();
    return this.account;
  }

  /** @example const { entries, own } = await client.leaderboard({ board: 'best', period: 'week' }); */
  leaderboard(request: LeaderboardRequest): Promise<Leaderboard> {
    return this.#signIn.request('leaderboard', request);
  }

  /**
   * What the game has saved for this account.
   *
   * @example const { coins = 0 } = await client.savedData<{ coins?: number }>('cards');
   */
  async savedData<Data = SavedData>(game?: string): Promise<Data> {
    return (await this.#signIn.request<{ data: Data }>('saved data', { game })).data;
  }

  /** @example const { value, matches } = await client.rating('cards'); */
  async rating(game?: string): Promise<Rating> {
    return (await this.#signIn.request<{ rating: Rating }>('rating', { game })).rating;
  }

  /**
   * Newest first, of one game or of all.
   *
   * @example const { matches, next } = await client.matches({ game: 'cards', limit: 10 });
   */
  matches(query: MatchesQuery = {}): Promise<Matches> {
    return this.#signIn.request('matches', query);
  }

  /**
   * The rooms in which the account has a seat, newest first. `join` with a room's key takes that seat.
   *
   * @example for (const { key, game } of await client.myRooms()) addLink(game, key);
   */
  async myRooms(): Promise<RoomSummary[]> {
    return (await this.#signIn.request<{ rooms: RoomSummary[] }>('my rooms')).rooms;
  }

  /**
   * Erases the account for good. This client goes on without one.
   *
   * @example if (confirm('Erase your account?')) await client.deleteAccount();
   */
  async deleteAccount(): Promise<void> {
    await this.#signIn.request('delete account');
    this.#signIn.deleted();
  }
}
