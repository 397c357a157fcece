import { z } from 'zod';
import { type Refusal, SnakepitError } from '../../shared/errors.js';
import { randomRoomKey } from '../../shared/room-key.js';
import { isSameSecret } from '../guard/access.js';
import { randomId } from '../random-id.js';
import { badResume, proves } from './resume-token.js';
import type { Seat } from './seat.js';

const MOST_BANS = 1000;
const MOST_REMOVED = 100;

const identitySchema = z.object({
  device: z.string().optional(),
  user: z.string().optional(),
  network: z.string().optional(),
});

/** It is part of the checkpoint's format. */
export const accessSchema = z.object({
  /** The key that `rekey` gave, in place of the room's first. */
  joinKey: z.string().optional(),
  watchKey: z.string().optional(),
  hostKey: z.string().optional(),
  isLocked: z.boolean().optional(),
  isChatOff: z.boolean().optional(),
  bans: z.array(identitySchema).optional(),
  /** The latest seats that were taken away, so that one who missed it hears why. */
  removed: z
    .array(
      z.object({
        id: z.string(),
        secret: z.string(),
        code: z.enum(['kicked', 'banned']),
        message: z.string(),
      }),
    )
    .optional(),
});

export type AccessRecord = z.infer<typeof accessSchema>;
type Identity = z.infer<typeof identitySchema>;

/** Who may enter a room: its keys, its lock and its bans. */
export class Access {
  constructor(
    private readonly firstKey: string,
    readonly record: AccessRecord,
  ) {}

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

  issueHostKey(): string {
    this.record.hostKey ??= randomId(16);
    return this.record.hostKey;
  }

  isHostKey(given: string | undefined): boolean {
    return !!this.record.hostKey && isSameSecret(given, this.record.hostKey);
  }

  /** What a key that someone typed is good for. Undefined if it is dead. */
  roleOf(key = this.firstKey): 'member' | 'watcher' | undefined {
    if (key === this.joinKey) return 'member';
    return key === this.record.watchKey ? 'watcher' : undefined;
  }

  setLocked(isLocked: boolean): void {
    this.record.isLocked = isLocked;
  }

  setChatOff(isChatOff: boolean): void {
    this.record.isChatOff = isChatOff;
  }

  ban({ device, user, network }: Identity, byAddress: boolean): void {
    const { bans = [] } = this.record;
    if (bans.length >= MOST_BANS)
      throw new SnakepitError('too-large', `The room has ${MOST_BANS} bans. Lock it, or give it a new key.`);
    this.record.bans = [...bans, { device, user, network: byAddress ? network : undefined }];
  }

  checkNewcomer(newcomer: Identity): void {
    const matches = (ban: Identity): boolean =>
      (['device', 'user', 'network'] as const).some(
        (name) => ban[name] !== undefined && ban[name] === newcomer[name],
      );
    if (this.record.bans?.some(matches))
      throw new SnakepitError('banned', 'The host has banned you from this room.');
    if (this.record.isLocked) throw new SnakepitError('room-locked', 'The host has locked this room.');
  }

  noteRemoval({ id, secret }: Seat, { code, message }: Refusal): void {
    if (code !== 'kicked' && code !== 'banned') return;
    this.record.removed = [
      ...(this.record.removed ?? []).slice(1 - MOST_REMOVED),
      { id, secret, code, message },
    ];
  }

  /** Why the seat of this resume token is gone. */
  refusalOfResume(proof: string): SnakepitError {
    const removal = this.record.removed?.find((seat) => proves(proof, seat));
    return removal ? new SnakepitError(removal.code, removal.message) : badResume();
  }
}
