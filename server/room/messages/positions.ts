import { deliveriesOf, type RoomBudget } from '../../node/delivery-budget.js';
import { packetOf } from '../../replication/packet.js';
import type { Member } from '../member.js';
import type { Members } from '../members.js';

const BYTES_EACH = 40;

/** The places that players push, sent together once a tick. Past the budget they go less often, and none is refused. */
export class Positions {
  private moved: Set<Member> | undefined;

  constructor(
    private readonly members: Members,
    private readonly budget: RoomBudget,
  ) {}

  get isPending(): boolean {
    return !!this.moved;
  }

  move(member: Member, x: number, y: number): void {
    if (member.seat.x === x && member.seat.y === y) return;
    member.moveTo(x, y);
    this.moved ??= new Set();
    this.moved.add(member);
  }

  flush(): void {
    const { moved, members } = this;
    if (!moved || !this.budget.take(deliveriesOf(members.subscribers.length, moved.size * BYTES_EACH)))
      return;
    const present = [...moved].filter((member) => members.has(member));
    this.moved = undefined;
    if (present.length === 0) return;
    const positions = present.map(({ seat: { id, x, y } }) => ({ id, x, y }));
    const loneMover = present.length === 1 ? present[0]?.subscriber : undefined;
    members.broadcast(packetOf('positions', positions), loneMover);
  }
}
