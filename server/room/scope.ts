import type { Refusal } from '../../shared/errors.js';
import type { CommonOptions, RoomInfo, RoomMatch } from '../../shared/room-types.js';
import type { LeaveReason } from '../game/context.js';
import type { HookRoom } from '../node/hooks.js';
import type { CpuAccount } from '../node/throttle.js';
import type { Access } from './access.js';
import type { RoomContext } from './context.js';
import type { ExpectedMembers } from './expected-members.js';
import type { Member } from './member.js';
import type { Members } from './members.js';
import type { RoomStore } from './room-store.js';

/** What a room's parts may read and ask of it. */
export interface RoomScope {
  readonly id: string;
  readonly key: string;
  readonly isHosted: boolean;
  readonly info: RoomInfo;
  readonly match: RoomMatch | undefined;
  readonly context: RoomContext;
  readonly handle: HookRoom;
  readonly isOpen: boolean;
  readonly isMoving: boolean;
  /** Its game has, and it is about to close. */
  readonly hasEnded: boolean;
  /** The rematch of a queue's match does not begin until everyone has come. */
  readonly awaitsRematch: boolean;
  /** A room with no game ticks only to send positions, and has none to send. */
  readonly hasNothingToTick: boolean;
  readonly common: CommonOptions;
  readonly options: CommonOptions;
  readonly ownOptions: object;
  readonly freeSeats: number;
  /** Whether a bot has ever had a seat of its own here. A stand-in has none. */
  readonly hadBot: boolean;
  readonly members: Members;
  readonly expected: ExpectedMembers;
  readonly access: Access;
  readonly store: RoomStore;
  readonly cpu: CpuAccount;
  act(change: () => void): void;
  announce(): void;
  remove(member: Member, reason: LeaveReason, refusal?: Refusal): Promise<void>;
  end(): void;
  fail(error: unknown): void;
}
