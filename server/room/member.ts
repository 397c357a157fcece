import type { AskAnswer, PeerOffer } from '../../shared/events.js';
import type { Bucket } from '../guard/bucket.js';
import type { Seat } from './seat.js';
import type { Subscriber } from './subscriber.js';

const KEPT_ANSWERS = 16;
const REFUSED_RANGES = 32;

/** One player or spectator of a room. It owns its seat: nothing else writes to one. */
export class Member {
  subscriber: Subscriber | undefined;
  holdTimer: NodeJS.Timeout | undefined;
  /** Settles when its publishes that wait for a hook have gone out. */
  publishing: Promise<void> | undefined;
  /** The highest publish number that has come in; the seat's counts only those that are through. */
  arrived: number;
  deliveries: Bucket | undefined;
  signals: Bucket | undefined;
  chatLines: Bucket | undefined;
  profileChanges: Bucket | undefined;
  private readonly own: { -readonly [Field in keyof Seat]: Seat[Field] };

  constructor(readonly seat: Seat) {
    this.own = seat;
    this.arrived = seat.published;
  }

  setProfile(name: string, color: number | undefined): void {
    this.own.name = name;
    this.own.color = color;
  }

  markAsCreator(): void {
    this.own.isCreator = true;
  }

  moveTo(x: number, y: number): void {
    this.own.x = x;
    this.own.y = y;
  }

  setPeer(offer: PeerOffer | undefined): void {
    this.own.peer = offer;
  }

  setAway(away: Seat['away']): void {
    this.own.away = away;
  }

  setOut(out: Seat['out']): void {
    this.own.out = out;
  }

  setAwayInGame(isAway: boolean): void {
    this.own.isAwayInGame = isAway || undefined;
  }

  died(details: object): void {
    this.own.death = details;
    this.own.deaths += 1;
  }

  answered(answer: AskAnswer): void {
    this.own.asked = answer.number;
    this.own.answers = [...(this.seat.answers ?? []).slice(1 - KEPT_ANSWERS), answer];
  }

  /** A callback for it has left the backlog. */
  lost(number: number): void {
    this.own.lost = number;
  }

  /** Numbers that never came were refused on the way, by a limit. */
  published(number: number, wasRefused = false): void {
    const lastRefused = wasRefused ? number : number - 1;
    if (lastRefused > this.seat.published) this.refused(this.seat.published + 1, lastRefused);
    this.own.published = number;
    this.arrived = Math.max(this.arrived, number);
  }

  private refused(first: number, last: number): void {
    const { refused } = this.seat;
    const newest = refused.at(-1);
    this.own.refused =
      newest?.[1] === first - 1
        ? refused.with(-1, [newest[0], last])
        : [...refused.slice(1 - REFUSED_RANGES), [first, last]];
  }
}
