import type { Refusal } from '../../shared/errors.js';
import type { CommonOptions, RoomInfo, RoomSummary } from '../../shared/room-types.js';
import type { RoomContext } from './context.js';
import type { HookRoom, LeaveReason } from './hooks.js';
import type { Member, Members } from './members.js';
import type { Changes } from './room-store.js';

/** What the HTTP routes and the host's code ask of a room. Plain data, so that it can cross to the room's node. */
export type RoomRequest =
  | { type: 'summary' }
  | { type: 'publish'; id: string; payload: unknown; to?: string | undefined }
  | { type: 'close'; message?: string | undefined };

/** What a room's parts may read and ask of it. */
export interface RoomScope {
  readonly id: string;
  readonly key: string;
  readonly info: RoomInfo;
  readonly context: RoomContext;
  readonly handle: HookRoom;
  readonly isOpen: boolean;
  readonly isMoving: boolean;
  readonly common: CommonOptions;
  readonly options: CommonOptions;
  readonly members: Members;
  readonly changes: Changes;
  ask(request: RoomRequest): Promise<RoomSummary>;
  announce(): void;
  remove(member: Member, reason: LeaveReason, refusal?: Refusal): void;
  fail(error: unknown): void;
}
