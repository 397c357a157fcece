import { isDeepStrictEqual } from 'node:util';
import { packetOf } from '../replication/packet.js';
import type { Room } from '../room/room.js';
import type { Command } from '../room/subscriber.js';

const MOST_WAITING = 1000;
/** A page counts a wake down by itself, so it is told again and again that no time has passed. */
const REMIND_MS = 250;

interface Waiting {
  playerId: string;
  move: Command;
  retry(move: Command): void;
}

/** What stands still in a paused room: its wake, its players' moves, and the bots of a turn-based game. */
export class Pause {
  private wakeIn: number | null;
  private isInUse = false;
  private waiting: Waiting[] = [];
  private readonly reminder = setInterval(() => this.tellWake(), REMIND_MS).unref();

  constructor(private readonly room: Room) {
    this.wakeIn = room.loop.clock.wakeIn;
    room.bots.stop();
  }

  get waitingMoves(): number {
    return this.waiting.length;
  }

  get hasWake(): boolean {
    return this.wakeIn !== null;
  }

  /** False if too many wait already. */
  keep(playerId: string, move: Command, retry: Waiting['retry']): boolean {
    // The tick that it was meant for may be long past, or far ahead, by the time it is played.
    const kept = move.type === 'input' ? { type: move.type, input: move.input } : move;
    const last = this.waiting.findLast((each) => each.playerId === playerId);
    // Some pages send the keys that are down with every frame.
    const isRepeat =
      !this.room.loop.game.turnBased && kept.type === 'input' && isDeepStrictEqual(last?.move, kept);
    if (isRepeat) return true;
    return this.waiting.length < MOST_WAITING && this.waiting.push({ playerId, move: kept, retry }) > 0;
  }

  /** Plays the oldest moves. */
  release(count = Infinity): void {
    for (const { move, retry } of this.waiting.splice(0, count)) retry(move);
  }

  /** Lets the game read and set its wake as if no time had passed. */
  during<Result>(work: () => Result): Result {
    const { loop, bots } = this.room;
    if (this.isInUse) return work();
    this.isInUse = true;
    loop.clock.setWake(this.wakeIn);
    try {
      return work();
    } finally {
      this.isInUse = false;
      this.wakeIn = loop.clock.wakeIn;
      bots.stop();
    }
  }

  moveBots(): void {
    this.room.loop.guard(() => this.room.bots.move());
  }

  end(): void {
    clearInterval(this.reminder);
    this.tellWake();
    this.room.bots.ticked();
    this.release();
  }

  private tellWake(): void {
    const { loop, members, isOpen } = this.room;
    if (!isOpen) clearInterval(this.reminder);
    if (!isOpen || this.wakeIn === null) return;
    loop.clock.setWake(this.wakeIn);
    members.broadcast(packetOf('wake', this.wakeIn));
  }
}
