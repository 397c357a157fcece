import type { Member } from '../member.js';
import type { Presence } from '../presence.js';
import type { RoomScope } from '../scope.js';

/** A party's seats wait for as long as its match lasts, and then about this long. */
const AFTER_MATCH_MS = 10 * 60_000;
const LOOK_MS = 60_000;

/** The seats of a party's room whose players are out at a match. */
export class Outing {
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly room: RoomScope,
    private readonly presence: Presence,
  ) {}

  /** The member's match has begun, so it is about to go, or has gone. */
  expectBack(member: Member, key: string): void {
    member.setOut({ key, until: Date.now() + AFTER_MATCH_MS });
    if (member.seat.away) this.presence.hold(member);
    this.watch();
  }

  watch(): void {
    if (this.room.members.seats.some(({ out }) => out)) this.timer ??= setTimeout(() => this.look(), LOOK_MS);
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private look(): void {
    const { room } = this;
    const renew = (key: string): void => {
      for (const member of room.members.byId.values())
        if (room.isOpen && member.seat.out?.key === key) this.expectBack(member, key);
      room.store.commit();
    };
    for (const key of new Set(room.members.seats.flatMap(({ out }) => out?.key ?? [])))
      room.context.queues.outcome(key, '').then(
        ({ hasBegun }) => hasBegun && room.act(() => renew(key)),
        // The next look comes long before the seats run out.
        () => {},
      );
    this.timer = undefined;
    this.watch();
  }
}
