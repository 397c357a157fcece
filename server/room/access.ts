import { z } from 'zod';
import { type Refusal, SnakepitError } from '../../shared/errors.js';
import { maskRoomKey, randomRoomKey } from '../../shared/room-key.js';
import type { Ban } from '../../shared/room-types.js';
import { isSameSecret } from '../guard/access.js';
import { randomId } from '../random-id.js';
import { covers, type Identity, identityOf, identitySchema, isKeptOutBy, isSamePerson } from './identity.js';
import { badResume, proves } from './resume-token.js';
import type { Seat } from './seat.js';

const MOST_BANS = 1000;
const MOST_REMOVED = 100;
const MOST_DEPARTED = 100;

export const KICKED: Refusal = { code: 'kicked', message: 'The host removed you from the room.' };
export const BANNED: Refusal = { code: 'banned', message: 'The host has banned you from this room.' };

/** Release 0.2 stored a ban with neither `id` nor `name`. */
const banSchema = identitySchema.extend({ id: z.string().optional(), name: z.string().optional() });
const visitorSchema = identitySchema.extend({
  id: z.string(),
  name: z.string(),
  firstId: z.string().optional(),
  team: z.int().optional(),
});

/** It is part of the checkpoint's format. */
export const accessSchema = z.object({
  /** The key that `rekey` gave, in place of the room's first. */
  joinKey: z.string().optional(),
  watchKey: z.string().optional(),
  hostKey: z.string().optional(),
  /** The alias of a room that has a label, or is a rematch. It outlasts `rekey`. */
  name: z.string().optional(),
  /** What addresses are hashed with, if not the room's id: a rematch has the bans of the rooms before it. */
  salt: z.string().optional(),
  /** The account that made the room, which counts as the host key. */
  creator: z.string().optional(),
  isLocked: z.boolean().optional(),
  isChatOff: z.boolean().optional(),
  bans: z.array(banSchema).optional(),
  /** The latest members to leave, so that they can still be banned or reported, and are known if they come back. */
  departed: z.array(visitorSchema).optional(),
  /** The latest seats that were taken away, so that one who missed it hears why. */
  removed: z
    .array(
      z.object({
        id: z.string(),
        secret: z.string(),
        code: z.enum(['kicked', 'banned']),
        message: z.string(),
        identity: identitySchema.optional(),
      }),
    )
    .optional(),
});

export type AccessRecord = z.infer<typeof accessSchema>;
/** A member, or one who was. */
export type Visitor = z.infer<typeof visitorSchema>;

/** Who may enter a room: its keys, its lock and its bans. */
export class Access {
  constructor(
    private readonly firstKey: string,
    readonly record: AccessRecord,
  ) {
    for (const [index, ban] of record.bans?.entries() ?? []) ban.id ??= `ban-${index}`;
  }

  get joinKey(): string {
    return this.record.joinKey ?? this.firstKey;
  }

  /** Ends the watch key too, since it may have been shown beside the other. */
  rekey(): void {
    Object.assign(this.record, { joinKey: randomRoomKey(), watchKey: undefined });
  }

  issueWatchKey(): string {
    this.record.watchKey ??= randomRoomKey();
    return this.record.watchKey;
  }

  /** It starts with the room's first key, so that it finds the room whatever the key has become. */
  issueHostKey({ account }: Identity): string {
    if (!this.record.hostKey) this.record.creator = account;
    this.record.hostKey ??= randomId(16);
    return `${this.firstKey}.${this.record.hostKey}`;
  }

  isCreator({ hostKey: given, account }: { hostKey?: string | undefined } & Identity): boolean {
    const { hostKey, creator } = this.record;
    if (account && account === creator) return true;
    // Release 0.2 gave out the secret alone.
    return !!hostKey && [`${this.firstKey}.${hostKey}`, hostKey].some((form) => isSameSecret(given, form));
  }

  /** The text with dots for the room's key. */
  mask(text: string): string {
    return maskRoomKey(text, this.joinKey);
  }

  /** What a key that someone typed is good for. Undefined if it is dead. */
  roleOf(key = this.firstKey): 'member' | 'watcher' | undefined {
    if (key === this.joinKey || key === this.record.name) return 'member';
    return key === this.record.watchKey ? 'watcher' : undefined;
  }

  setLocked(isLocked: boolean): void {
    this.record.isLocked = isLocked;
  }

  setChatOff(isChatOff: boolean): void {
    this.record.isChatOff = isChatOff;
  }

  get bans(): Ban[] {
    return (this.record.bans ?? []).map(({ id = '', name = 'Unknown', network }) => {
      return { id, name, byAddress: network !== undefined };
    });
  }

  /** One person has one line in the list as far as possible, so that one `unban` lets them back. */
  ban(visitor: Visitor, byAddress: boolean): void {
    const { bans = [] } = this.record;
    const { id, name, network } = visitor;
    const ban = { ...identityOf(visitor), network: byAddress ? network : undefined, id, name };
    const own = bans.filter((other) => other.id === id || isSamePerson(other, ban));
    if (own.some((other) => covers(other, ban))) return;
    const kept = bans.filter((other) => !own.includes(other) || !covers(ban, other));
    if (kept.length >= MOST_BANS)
      throw new SnakepitError(
        'too-large',
        `The room has ${MOST_BANS} bans. Lift some, lock it, or give it a new key.`,
      );
    this.record.bans = [...kept, ban];
  }

  unban(id: string): void {
    const { bans = [] } = this.record;
    if (!bans.some((ban) => ban.id === id)) throw new SnakepitError('bad-request', 'No ban has that id.');
    this.record.bans = bans.filter((ban) => ban.id !== id);
  }

  checkNewcomer(newcomer: Identity, isSeatHeld = false): void {
    if (this.isBanned(newcomer)) throw new SnakepitError(BANNED.code, BANNED.message);
    if (this.record.isLocked && !isSeatHeld)
      throw new SnakepitError('room-locked', 'The host has locked this room.');
  }

  get departed(): Visitor[] {
    return this.record.departed ?? [];
  }

  noteDeparture(seat: Seat, maxPlayers: number): void {
    const { id, name, firstId, team } = seat;
    const visitor = { ...identityOf(seat), id, name, firstId, team };
    this.record.departed = [...this.departed.slice(1 - Math.max(MOST_DEPARTED, maxPlayers)), visitor];
  }

  noteRemoval(seat: Seat, { code, message }: Refusal): void {
    if (code !== 'kicked' && code !== 'banned') return;
    this.record.removed = [
      ...(this.record.removed ?? []).slice(1 - MOST_REMOVED),
      { id: seat.id, secret: seat.secret, code, message, identity: identityOf(seat) },
    ];
  }

  /** Why the seat of this resume token is gone. */
  refusalOfResume(proof: string): SnakepitError {
    const removal = this.record.removed?.find((seat) => proves(proof, seat));
    if (!removal) return badResume();
    const isLifted =
      removal.code === 'banned' && removal.identity && !this.isBanned(removal.identity, removal.id);
    const { code, message } = isLifted ? KICKED : removal;
    return new SnakepitError(code, message);
  }

  private isBanned(person: Identity, seatId?: string): boolean {
    return !!this.record.bans?.some((ban) => ban.id === seatId || isKeptOutBy(ban, person));
  }
}
