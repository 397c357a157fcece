// What tells one person from another, whichever seat they have.
import { z } from 'zod';

/** It is part of the checkpoint's format. */
export const identitySchema = z.object({
  device: z.string().optional(),
  user: z.string().optional(),
  account: z.string().optional(),
  /** A hash of the address. Many people may share one. */
  network: z.string().optional(),
});

export type Identity = z.infer<typeof identitySchema>;

const PERSONAL = ['device', 'user', 'account'] as const;
const ALL = [...PERSONAL, 'network'] as const;

export const identityOf = ({ device, user, account, network }: Identity): Identity => ({
  device,
  user,
  account,
  network,
});

export const isSamePerson = (a: Identity, b: Identity): boolean =>
  PERSONAL.some((name) => a[name] !== undefined && a[name] === b[name]);

export const isKeptOutBy = (ban: Identity, person: Identity): boolean =>
  isSamePerson(ban, person) || (ban.network !== undefined && ban.network === person.network);

/** Whether `wide` keeps out everyone whom `narrow` does. */
export const covers = (wide: Identity, narrow: Identity): boolean =>
  ALL.every((name) => narrow[name] === undefined || narrow[name] === wide[name]);
