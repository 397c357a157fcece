import type { LeaveReason } from '../game/context.js';
import type { RoomRecord } from './record.js';
import type { RoomScope } from './scope.js';

/** However short `--empty-seconds` is, a new room lasts long enough for its maker to enter. */
const FIRST_WAIT_MS = 1000;

/** How long a room with no people waits for one. */
export class Vacancy {
  record: Pick<RoomRecord, 'emptyUntil' | 'isUnlisted'>;
  private readonly isQuickPlay: boolean;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly room: RoomScope,
    { emptyUntil, isUnlisted, kind, seats }: RoomRecord,
    private readonly close: () => void,
  ) {
    this.record = { emptyUntil, isUnlisted };
    this.isQuickPlay = kind === 'quickPlay';
    if (seats.every(({ isBot }) => isBot)) this.wait(FIRST_WAIT_MS);
  }

  /** The last member has gone. */
  begin(reason: LeaveReason): void {
    const { lasting } = this.room.common;
    // One who was only lost may have sent the link to friends.
    this.record.isUnlisted = reason === 'timeout' && !this.isQuickPlay && !lasting;
    if (!this.record.isUnlisted) this.closeIfDeserted();
    if (this.room.isOpen) this.wait(lasting ? FIRST_WAIT_MS : 0);
  }

  /** Someone has joined. */
  end(): void {
    this.stop();
    this.record = { emptyUntil: null };
  }

  /** A public room ends when its last member leaves, and a lasting one goes to the store. */
  closeIfDeserted(): void {
    const { members, common, hasEnded } = this.room;
    const isDeserted = members.people === 0 && !members.hasReservations && !hasEnded;
    if (isDeserted && (common.public || common.lasting)) this.close();
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private wait(atLeastMs: number): void {
    const { common, context, members, store } = this.room;
    this.record.emptyUntil ??= Date.now() + (common.lasting ? 0 : context.config.emptySeconds * 1000);
    const expire = (): void => {
      if (members.hasReservations || !store.holdsLease) this.wait(FIRST_WAIT_MS);
      else this.close();
    };
    this.timer = setTimeout(expire, Math.max(atLeastMs, this.record.emptyUntil - Date.now()));
  }
}
