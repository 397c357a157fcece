import type { Refusal } from '../../shared/errors.js';
import type { Frames } from '../../shared/events.js';
import type { Packet } from '../replication/packet.js';
import type { Membership, Seating, Subscriber } from '../room/subscriber.js';

export type LinkEnd = Refusal | 'moving' | 'lost';

export interface LinkOwner {
  readonly isLost: boolean;
  seated(link: RoomLink): void;
  unseated(link: RoomLink, how: LinkEnd): void;
  /** Gives the seat up wherever its room is by now. Resolves to the reason if it can't. */
  giveUp(resumeToken: string, forNow: boolean): Promise<Refusal | undefined>;
}

/** One join of one socket, as its room sees it. */
export class RoomLink implements Subscriber {
  seating!: Seating;
  membership!: Membership;
  /** Set while the session listens to this room, so that a room that was left can't reach the client. */
  socket: { send(packet: Packet): void } | undefined;
  /** What the room sends while the client still listens to its last one. */
  private held: (() => void)[] | undefined;
  private onLeft: ((failure?: Refusal) => void)[] | undefined;
  /** Set while the room owes the answer to a leave. */
  private settleLeave: ((isGone: boolean) => void) | undefined;

  constructor(
    readonly frames: Frames,
    private readonly owner: LinkOwner,
  ) {}

  get isLost(): boolean {
    return this.owner.isLost;
  }

  seated(seating: Seating, membership: Membership): void {
    this.seating = seating;
    this.membership = membership;
    this.owner.seated(this);
  }

  deliver(packet: Packet): void {
    if (this.held) this.held.push(() => this.deliver(packet));
    else this.socket?.send(packet);
  }

  end(how: LinkEnd): void {
    if (this.held) this.held.push(() => this.end(how));
    else if (this.onLeft) this.settleLeave?.(typeof how === 'object');
    else this.owner.unseated(this, how);
  }

  /** Keeps what the room sends until the returned function is called. */
  hold(): () => void {
    const held: (() => void)[] = [];
    this.held = held;
    return () => {
      this.held = undefined;
      for (const task of held) task();
    };
  }

  /**
   * Calls `done` when the seat is gone, after all that the room sent before; or with the reason why it is not. With
   * `forNow`, a seat that waits for days stays. So does one whose party has gone `toMatch`.
   */
  leave(done: (failure?: Refusal) => void = () => {}, forNow = true, toMatch?: string): void {
    if (this.onLeft) {
      this.onLeft.push(done);
      return;
    }
    const waiting = [done];
    const finish = (failure?: Refusal): void => {
      for (const one of waiting) one(failure);
    };
    this.onLeft = waiting;
    this.settleLeave = (isGone) => {
      this.settleLeave = undefined;
      // The room is changing nodes, and may have taken the seat along.
      if (isGone || toMatch) finish();
      else void this.owner.giveUp(this.seating.welcome.resume, forNow).then(finish);
    };
    this.membership.run({ type: 'leave', forNow, toMatch }, (refusal) => this.settleLeave?.(!refusal));
  }
}
