import type { Bucket } from '../guard/bucket.js';
import type { Seat } from './seat.js';
import type { Packet, Subscriber } from './subscriber.js';

export class Member {
  link: Subscriber | undefined;
  holdTimer: NodeJS.Timeout | undefined;
  /** Settles when its publishes that wait for a hook have gone out. */
  publishing: Promise<void> | undefined;
  /** The highest publish number that has come in; the seat's counts only those that are through. */
  arrived: number;
  deliveries: Bucket | undefined;
  signals: Bucket | undefined;

  constructor(readonly seat: Seat) {
    this.arrived = seat.published;
  }
}

/** A room's members, and the way to those that have a link. */
export class Members {
  readonly byId = new Map<string, Member>();
  players = 0;
  spectators = 0;
  /** Replaced and never changed, since a delivery may end a link. */
  private links: { all: Subscriber[]; json: Subscriber[]; delta: Subscriber[] } | undefined;

  get linked(): { all: Subscriber[]; json: Subscriber[]; delta: Subscriber[] } {
    if (!this.links) {
      const all = [...this.byId.values()].flatMap(({ link }) => link ?? []);
      const json = all.filter(({ frames }) => frames === 'json');
      this.links = { all, json, delta: json.length ? all.filter(({ frames }) => frames === 'delta') : all };
    }
    return this.links;
  }

  get seats(): Seat[] {
    return Array.from(this.byId.values(), ({ seat }) => seat);
  }

  has(member: Member): boolean {
    return this.byId.get(member.seat.id) === member;
  }

  add(seat: Seat): Member {
    const member = new Member(seat);
    this.byId.set(seat.id, member);
    this.count(seat, 1);
    return member;
  }

  delete(member: Member): void {
    this.byId.delete(member.seat.id);
    this.count(member.seat, -1);
    this.setLink(member, undefined);
  }

  /** Returns the link that it had. */
  setLink(member: Member, link: Subscriber | undefined): Subscriber | undefined {
    const previous = member.link;
    clearTimeout(member.holdTimer);
    member.holdTimer = undefined;
    member.link = link;
    this.links = undefined;
    return previous;
  }

  broadcast(packet: Packet, except?: Subscriber): void {
    for (const link of this.linked.all) if (link !== except) link.deliver(packet);
  }

  private count(seat: Seat, change: number): void {
    if (seat.spectator) this.spectators += change;
    else this.players += change;
  }
}
