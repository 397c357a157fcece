import { z } from 'zod';
import { SnakepitError } from '../../shared/errors.js';
import type { RoomInfo } from '../../shared/room-types.js';
import type { NewBot } from '../game/context.js';
import type { Member } from './member.js';
import type { RoomScope } from './scope.js';

export const heldBotSchema = z.object({
  name: z.string(),
  team: z.int().optional(),
  level: z.union([z.string(), z.number()]).optional(),
});

/** What a rematch's room keeps of the game before it. It is part of the checkpoint's format. */
export const rematchSchema = z.object({
  /** The ids that its players and its host had there. */
  people: z.array(z.string()),
  host: z.string().nullable(),
  bots: z.array(heldBotSchema),
  /** Null once all have come, or their time is up. */
  heldUntil: z.number().nullable(),
});

export type RematchRecord = z.infer<typeof rematchSchema>;

interface HoldingRoom extends RoomScope {
  readonly bots: { add(bots: NewBot[]): unknown; failed(what: 'addBot', error: unknown): void };
  close(reason: 'closed' | 'empty', message?: string): unknown;
}

/** The seats that a rematch holds for the players of the game before it. In any other room it holds none. */
export class HeldSeats {
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly room: HoldingRoom,
    readonly record: RematchRecord | undefined,
  ) {
    if (record?.heldUntil)
      this.timer = setTimeout(() => room.act(() => this.expire()), record.heldUntil - Date.now());
  }

  get isHolding(): boolean {
    return !!this.record?.heldUntil;
  }

  /** How many people have yet to come. */
  get count(): number {
    if (!this.record?.heldUntil) return 0;
    const present = new Set(this.room.members.seats.map(({ previousId }) => previousId));
    return this.record.people.filter((id) => !present.has(id)).length;
  }

  /** Whoever comes first must not get the role, and with it the power to lift the host's bans. */
  get awaitsHost(): boolean {
    return this.isHolding && this.record?.host !== null;
  }

  get info(): Pick<RoomInfo, 'heldSeats' | 'heldUntil'> {
    return this.record?.heldUntil ? { heldSeats: this.count, heldUntil: this.record.heldUntil } : {};
  }

  /** The bots of the last game, less as many as the game has added by itself. */
  private get missingBots(): NewBot[] {
    const { bots = [] } = this.record ?? {};
    const { members } = this.room;
    const present = new Set(members.seats.flatMap(({ isBot, name }) => (isBot ? name : [])));
    return bots.filter(({ name }) => !present.has(name)).slice(0, Math.max(0, bots.length - members.bots));
  }

  /** The member who had this id in the game before. */
  memberOf(previousId: string | undefined): Member | undefined {
    if (previousId === undefined) return undefined;
    return [...this.room.members.byId.values()].find(({ seat }) => seat.previousId === previousId);
  }

  isHeldFor(previousId: string | undefined): boolean {
    const { record } = this;
    if (!record?.heldUntil || previousId === undefined) return false;
    return record.host === previousId || record.people.includes(previousId);
  }

  /** For a player who has no seat held. */
  checkStranger(): void {
    const { match, freeSeats } = this.room;
    if (match) throw new SnakepitError('room-locked', 'This match takes no other players.');
    if (this.isHolding && freeSeats <= this.missingBots.length)
      throw new SnakepitError('room-full', "This room's free seats are held for a rematch.");
  }

  /** Someone has been seated. */
  arrived(): void {
    if (this.isHolding && this.count === 0) this.release();
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private expire(): void {
    const { room } = this;
    if (!room.isOpen || !this.isHolding) return;
    if (room.match) room.close('closed', 'Not everyone came for the rematch.');
    else if (room.members.people === 0 && !room.members.hasReservations) room.close('empty');
    else {
      this.release();
      if (room.isOpen) room.announce();
    }
  }

  /** Bots come last, since a game may start as soon as it has enough players. */
  private release(): void {
    const { members, isHosted, bots } = this.room;
    const { missingBots } = this;
    this.stop();
    (this.record as RematchRecord).heldUntil = null;
    if (isHosted && members.host === null) members.passHost(members.heir());
    try {
      if (missingBots.length > 0) bots.add(missingBots);
    } catch (error) {
      bots.failed('addBot', error);
    }
  }
}
