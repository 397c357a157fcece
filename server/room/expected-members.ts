import type { Member } from './member.js';

/** How long a room waits for members that are on their way to another node. */
export const RETURN_MS = 2000;

/**
 * The members that lost their connection to a restart or a handover, and should be right back. The room stands still
 * for them. Clients retry less often the longer a server is down, so the wait counts only once someone is there.
 */
export class ExpectedMembers {
  private readonly members = new Set<Member>();
  private timer: NodeJS.Timeout | undefined;
  private deadline = 0;

  constructor(private readonly onLate: (members: Member[]) => void) {}

  get holdTicks(): boolean {
    return this.members.size > 0;
  }

  /** A turn's timer runs out whether or not anyone ever returns, but not just as they do. */
  get holdWake(): boolean {
    return this.holdTicks && performance.now() < this.deadline;
  }

  add(member: Member): void {
    this.members.add(member);
    this.deadline = performance.now() + RETURN_MS;
    this.timer?.refresh();
  }

  delete(member: Member): void {
    if (this.members.delete(member) && this.members.size === 0) this.stop();
  }

  /** Someone is connected, and waits for the others. */
  startCountdown(): void {
    if (this.timer || this.members.size === 0) return;
    this.deadline = performance.now() + RETURN_MS;
    this.timer = setTimeout(() => {
      const late = [...this.members];
      this.stop();
      this.onLate(late);
    }, RETURN_MS);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.members.clear();
  }
}
