import { packetOf } from '../replication/packet.js';
import type { Member, Members } from './members.js';

/** The places that players push, sent together once a tick. */
export class Positions {
  private moved: Set<Member> | undefined;

  constructor(private readonly members: Members) {}

  move(member: Member, x: number, y: number): void {
    if (member.seat.x === x && member.seat.y === y) return;
    Object.assign(member.seat, { x, y });
    this.moved ??= new Set();
    this.moved.add(member);
  }

  flush(): void {
    if (!this.moved) return;
    const present = [...this.moved].filter((member) => this.members.has(member));
    this.moved = undefined;
    if (present.length === 0) return;
    const positions = present.map(({ seat: { id, x, y } }) => ({ id, x, y }));
    const loneMover = present.length === 1 ? present[0]?.subscriber : undefined;
    this.members.broadcast(packetOf('positions', positions), loneMover);
  }
}
