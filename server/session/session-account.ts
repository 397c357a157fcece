import type {
  LeaderboardRequest,
  MatchesQuery,
  OwnAccount,
  SignInRequest,
} from '../../shared/account-types.js';
import { SnakepitError } from '../../shared/errors.js';
import { Bucket } from '../guard/bucket.js';
import type { Services } from '../services.js';
import { roomsOf } from './my-rooms.js';
import type { Quota } from './quota.js';

export type AccountCall =
  | { name: 'sign in'; request: SignInRequest }
  | { name: 'leaderboard'; request: LeaderboardRequest }
  | { name: 'saved data' | 'rating'; game: string | undefined }
  | { name: 'matches'; request: MatchesQuery }
  | { name: 'my rooms' }
  | { name: 'delete account' };

/** The account that one socket has signed in to, and the events that concern it. */
export class SessionAccount {
  /** Settles when the sign-ins and deletions so far are over. Only what needs the account waits for it. */
  private changes: Promise<unknown> | undefined;
  private signedIn: { id: string; user: string | undefined } | undefined;
  private calls: Bucket | undefined;

  constructor(
    private readonly services: Services,
    private readonly quota: Quota,
  ) {}

  /** A user's account does not pass to another user whose token the socket has taken since. */
  async idFor(user: string | undefined): Promise<string | undefined> {
    await this.changes;
    return this.presentId(user);
  }

  /** Resolves to the fields of the answer. */
  async run(call: AccountCall, user: string | undefined): Promise<object> {
    const { accountReads: reads } = this.services;
    this.countCall();
    if (call.name === 'sign in') return this.change(() => this.signIn(call.request, user));
    if (call.name === 'delete account') return this.change(() => this.delete(this.presentId(user)));
    const id = await this.idFor(user);
    if (call.name === 'leaderboard') return reads.leaderboard(call.request, id);
    if (call.name === 'matches') return reads.matches(this.required(id), call.request);
    if (call.name === 'my rooms') return { rooms: await roomsOf(this.required(id), this.services) };
    if (call.name === 'rating') return { rating: await reads.rating(this.required(id), call.game) };
    return { data: await reads.savedData(this.required(id), call.game) };
  }

  private presentId(user: string | undefined): string | undefined {
    const { signedIn } = this;
    return (signedIn?.user ?? user) === user ? signedIn?.id : undefined;
  }

  private required(id: string | undefined): string {
    this.services.accounts.checkIsOn();
    if (id === undefined) throw new SnakepitError('unauthorized', 'Sign in to an account first.');
    return id;
  }

  private countCall(): void {
    this.calls ??= new Bucket(5, 100);
    if (!this.calls.take())
      throw new SnakepitError('rate-limited', 'You are asking about accounts too fast. Wait a moment.');
    this.quota.usage.take('accountCalls');
  }

  private change(work: () => Promise<object>): Promise<object> {
    const result = Promise.resolve(this.changes).then(work);
    this.changes = result.catch(() => {});
    return result;
  }

  private async signIn(request: SignInRequest, user: string | undefined): Promise<object> {
    // After a refusal, a join that was sent behind this must not play for the account before.
    this.signedIn = undefined;
    const account = this.services.accounts.isOn ? await this.find(request, user) : undefined;
    if (!account) return { account: null };
    const { id, name, key } = account;
    this.signedIn = { id, user };
    return { account: { id, name, key } };
  }

  private async find(
    { key, create = key === undefined }: SignInRequest,
    user: string | undefined,
  ): Promise<OwnAccount | undefined> {
    const { store } = this.services.accounts;
    if (user !== undefined) return store.signInUser(user, key);
    if (key !== undefined) {
      if (!create) this.quota.checkWrongKeys();
      const account = await store.signInByKey(key);
      if (account) return { ...account, key };
      if (!create) {
        this.quota.countWrongKey();
        throw new SnakepitError('unauthorized', 'No account has that key. It may have been deleted.');
      }
    }
    if (!create) return undefined;
    this.quota.usage.take('accounts');
    return store.createGuest();
  }

  private async delete(signedIn: string | undefined): Promise<object> {
    const id = this.required(signedIn);
    await (await this.services.accounts.caughtUp(id)).deleteAccount(id);
    this.signedIn = undefined;
    return {};
  }
}
