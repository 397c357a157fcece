import type { Refusal } from '../../shared/errors.js';
import type { CommonOptions, RoomInfo } from '../../shared/room-types.js';
import type { LeaveReason } from '../game/context.js';
import type { HookRoom } from '../node/hooks.js';
import type { Access } from './access.js';
import type { RoomContext } from './context.js';
import type { Member, Members } from './members.js';
import type { Changes } from './storage.js';

/** What a room's parts may read and ask of it. */
export interface RoomScope {
  readonly id: string;
  readonly info: RoomInfo;
  readonly context: RoomContext;
  readonly handle: HookRoom;
  readonly isOpen: boolean;
  readonly isMoving: boolean;
  readonly common: CommonOptions;
  readonly options: CommonOptions;
  readonly members: Members;
  readonly access: Access;
  readonly changes: Changes;
  announce(): void;
  remove(member: Member, reason: LeaveReason, refusal?: Refusal): void;
  end(result: unknown): void;
  fail(error: unknown): void;
}
