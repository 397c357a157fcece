import type { Request } from 'express';
import { z } from 'zod';
import type { AdminAccountDetails } from '../../shared/admin-types.js';
import { SnakepitError } from '../../shared/errors.js';
import { check } from '../game/check.js';
import { cleanName } from '../guard/name.js';
import type { NodeAnswers } from '../node/queries.js';
import type { Services } from '../services.js';
import { accountDetails, accountList, accountQuery, newName, ok } from './admin-schemas.js';
import { type Route, route } from './route.js';

// The id is not echoed, in case it was a key.
const noSuchAccount = (): SnakepitError => new SnakepitError('not-found', 'No account has that id.');

const idOf = ({ params }: Request): string => String(params.account);

/** The operator's routes for accounts. */
export function adminAccountRoutes({ accounts, config, directory, log }: Services): Route[] {
  async function details(id: string): Promise<AdminAccountDetails> {
    const store = await accounts.caughtUp(id);
    const [found, entries] = await Promise.all([store.find(id), store.entries(id)]);
    const account = found.find((each) => each.id === id);
    if (!account) throw noSuchAccount();
    return { ...account, entries };
  }

  async function setBarred(account: string, isBarred: boolean): Promise<void> {
    if (!(await accounts.store.setBarred(account, isBarred))) throw noSuchAccount();
    log.info({ account }, isBarred ? 'An operator barred an account' : 'An operator lifted a bar');
  }

  async function unseat(account: string): Promise<number> {
    // A node of a release without accounts answers null.
    const answers = await directory.queryEveryNode({ type: 'unseat', account });
    return (answers as (NodeAnswers['unseat'] | null)[]).reduce((sum, each) => sum + (each?.seats ?? 0), 0);
  }

  return [
    route({
      method: 'get',
      path: '/api/admin/accounts',
      who: 'admin',
      summary: 'Find accounts',
      query: accountQuery,
      answer: accountList,
      async handle({ query }) {
        const { search } = check(accountQuery, { ...query });
        return { accounts: await accounts.store.find(search) };
      },
    }),
    route({
      method: 'get',
      path: '/api/admin/accounts/:account',
      who: 'admin',
      summary: "One account, with its entries on each game's boards",
      answer: accountDetails,
      handle: (request) => details(idOf(request)),
    }),
    route({
      method: 'post',
      path: '/api/admin/accounts/:account/name',
      who: 'admin',
      summary: 'Rename an account, on boards and in past matches',
      body: newName,
      answer: ok.extend({ name: z.string().describe('As it was stored: cleaned, and cut if too long.') }),
      async handle(request, body) {
        const account = idOf(request);
        const name = cleanName(body.name, config.maxNameLength);
        if (name === undefined) throw new SnakepitError('bad-request', 'name: must have a visible character');
        if (!(await accounts.store.rename(account, name))) throw noSuchAccount();
        log.info({ account }, 'An operator renamed an account');
        return { ok: true, name };
      },
    }),
    route({
      method: 'delete',
      path: '/api/admin/accounts/:account/entries/:game/:board',
      who: 'admin',
      summary: "Remove an account's entry from every period of a board",
      answer: ok,
      async handle(request) {
        const account = idOf(request);
        const [game, board] = [String(request.params.game), String(request.params.board)];
        if (!(await (await accounts.caughtUp(account)).removeEntry(account, game, board)))
          throw new SnakepitError('not-found', 'The account has no entry on that board.');
        log.info({ account, game, board }, 'An operator removed an entry');
        return { ok: true };
      },
    }),
    route({
      method: 'post',
      path: '/api/admin/accounts/:account/bar',
      who: 'admin',
      summary: 'Bar an account from the server, and remove its seats from running rooms',
      answer: ok.extend({ seats: z.int().describe('How many were removed.') }),
      async handle(request) {
        // The bar comes first, or the account could take a new seat in between.
        await setBarred(idOf(request), true);
        return { ok: true, seats: await unseat(idOf(request)) };
      },
    }),
    route({
      method: 'delete',
      path: '/api/admin/accounts/:account/bar',
      who: 'admin',
      summary: "Lift an account's bar",
      answer: ok,
      async handle(request) {
        await setBarred(idOf(request), false);
        return { ok: true };
      },
    }),
  ];
}
