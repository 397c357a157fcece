import { setTimeout as delay } from 'node:timers/promises';
import type { RematchNews } from '../../shared/room-types.js';
import { hasCode } from '../refusal.js';
import { noRematch, type RematchPlan } from '../room/rematch-plan.js';
import { keyBeforeDot, readResumeToken } from '../room/resume-token.js';
import type { NamedRooms, NamingRooms } from './named-rooms.js';

const SHORTEST_PAUSE_MS = 300;
/** Each player of a large room asks about all the others. */
const PAUSE_MS_PER_PLAYER = 20;

/** Finds the rematch of an ended game, by a resume token of that game. */
export class Rematches {
  constructor(
    private readonly rooms: NamingRooms,
    private readonly named: NamedRooms,
  ) {}

  async plan(resumeToken: string): Promise<RematchPlan> {
    if (!keyBeforeDot(resumeToken)) throw noRematch();
    const { key, proof } = readResumeToken(resumeToken);
    const answer = await this.rooms.request(key, { type: 'rematch', key, proof }).catch((error) => {
      throw hasCode(error, 'no-such-room') ? noRematch() : error;
    });
    // A node of release 0.2 answers with a bare summary.
    if (!answer.reply) throw noRematch();
    return answer.reply as RematchPlan;
  }

  /**
   * Tells who has come to the rematch, whenever that changes. It asks again and again, and so follows a room that is
   * not made yet, or that moves. Never rejects.
   */
  async follow(plan: RematchPlan, tell: (news: RematchNews) => void, signal: AbortSignal): Promise<void> {
    const { roomId, until, people } = plan;
    const pauseMs = Math.max(SHORTEST_PAUSE_MS, people.length * PAUSE_MS_PER_PLAYER);
    let told = '';
    while (!signal.aborted && Date.now() < until) {
      const ids = await this.whoCame(plan);
      const players = people.filter(({ id }) => ids?.has(id));
      const now = players.map(({ id }) => id).join();
      if (ids && now !== told && !signal.aborted) {
        told = now;
        tell({ roomId, players, seconds: Math.max(0, until - Date.now()) / 1000 });
      }
      await delay(Math.min(pauseMs, until - Date.now()), undefined, { ref: false });
    }
    if (!signal.aborted) tell({ roomId, players: [], seconds: 0 });
  }

  /** Undefined if that can't be told just now. */
  private async whoCame({ next }: RematchPlan): Promise<Set<string> | undefined> {
    const request = { type: 'rematch players' } as const;
    try {
      const answer = await ('key' in next
        ? this.rooms.request(next.key, request)
        : this.named.ask(next.name, request));
      return new Set(answer?.reply as string[] | undefined);
    } catch (error) {
      return hasCode(error, 'unavailable') ? undefined : new Set();
    }
  }
}
