import { type Refusal, SnakepitError } from '../../../shared/errors.js';
import type { LineUp, Place } from '../../game/room-options.js';
import type { MatchOutcome } from '../../matchmaking/queues/searches.js';
import { gameFailed, movingAway, refusalOf } from '../../refusal.js';
import type { RoomBots } from '../bots.js';
import type { Presence } from '../presence.js';
import type { RoomScope } from '../scope.js';
import type { SeatRequest } from '../subscriber.js';

/** How long a match waits for its players' joins. It is enough to reconnect after the death of a node. */
const ARRIVAL_MS = 5000;

const CALLED_OFF: Refusal = { code: 'match-off', message: 'The match is off: one of its players has gone.' };
const LATE: Refusal = { code: 'unavailable', message: 'You did not reach your match in time.' };

/** A player whom the hooks have let in. It takes its seat when called, and returns the way to welcome it. */
export type Entrant = () => () => void;

interface GatheringRoom extends RoomScope {
  readonly presence: Presence;
  readonly bots: RoomBots;
  close(reason: 'closed', message: string): Promise<void>;
}

interface WaitingJoin {
  /** Undefined while the hooks decide. */
  entrant?: Entrant;
  resolve(): void;
  reject(error: unknown): void;
}

const errorOf = ({ code, message }: Refusal): SnakepitError => new SnakepitError(code, message);

/**
 * A queue's room until its match begins. The players' joins wait, each still in its last room, and then all take their
 * seats at one stroke. So the match begins whole, or not at all.
 */
export class Gathering {
  /** Undefined once the match has begun. */
  lineUp: LineUp | undefined;
  private readonly joins = new Map<Place, WaitingJoin>();
  /** Why each ticket that is to blame for a call-off is. */
  private readonly blamed = new Map<string, Refusal>();
  private readonly timer: NodeJS.Timeout;
  private readonly decided: Promise<boolean>;
  /** Ends the reservation that keeps the room from closing as empty. */
  private readonly release: () => void;
  private hasStopped = false;
  private decide!: (hasBegun: Promise<boolean>) => void;

  constructor(
    private readonly room: GatheringRoom,
    lineUp: LineUp,
  ) {
    this.lineUp = lineUp;
    this.release = room.members.reserve({ spectator: true });
    this.decided = new Promise((resolve) => {
      this.decide = resolve;
    });
    this.decided.catch(() => {});
    this.timer = setTimeout(() => room.act(() => this.giveUpOnLate()), ARRIVAL_MS);
  }

  /** Resolves when it is stored that the match has begun, or that it is off. */
  async outcome(ticket: string, giveUp: boolean): Promise<MatchOutcome> {
    if (giveUp) this.callOff((place) => place.ticket === ticket, LATE);
    return (await this.decided) ? { hasBegun: true } : { refusal: this.blamed.get(ticket) };
  }

  /** Resolves when the player is seated. `prepare` asks the hooks, and may throw their refusal. */
  arrive(request: SeatRequest, prepare: (place: Place) => Promise<Entrant>): Promise<void> {
    const place = this.lineUp?.places.find(({ attempt }) => attempt === request.attempt);
    if (!place || request.spectate) throw new SnakepitError('room-locked', 'This match has not begun.');
    const check = async (): Promise<Entrant> => {
      if (place.account && place.account !== request.account)
        throw new SnakepitError('forbidden', 'Join the match with the account that you queued with.');
      return prepare(place);
    };
    return new Promise((resolve, reject) => {
      const join: WaitingJoin = { resolve, reject };
      // The earlier one came over a link that has been lost.
      this.joins.get(place)?.reject(movingAway());
      this.joins.set(place, join);
      check().then(
        (entrant) => {
          join.entrant = entrant;
          this.room.act(() => this.beginIfWhole());
        },
        (error) => this.joins.get(place) === join && this.refuse(place, error),
      );
    });
  }

  /** The room is moving, or has been closed. In the latter case, `stored` settles when the store shows that. */
  stop(stored?: Promise<unknown>): void {
    clearTimeout(this.timer);
    if (!this.lineUp || this.hasStopped) return;
    this.hasStopped = true;
    const over = stored ?? Promise.reject(movingAway());
    const joins = [...this.joins];
    this.joins.clear();
    this.decide(over.then(() => false));
    for (const [{ ticket }, { reject }] of joins)
      over.then(() => reject(errorOf(this.blamed.get(ticket) ?? CALLED_OFF)), reject);
  }

  private giveUpOnLate(): void {
    const isLate = (place: Place): boolean => !this.joins.has(place);
    if (this.lineUp?.places.some(isLate)) this.callOff(isLate, LATE);
  }

  private refuse(place: Place | undefined, error: unknown): void {
    this.callOff((other) => other === (place ?? other), refusalOf(error, this.room.context.log));
  }

  private callOff(isToBlame: (place: Place) => boolean, refusal: Refusal): void {
    const { room, lineUp } = this;
    const culprits = lineUp?.places.filter(isToBlame) ?? [];
    if (culprits.length === 0 || room.isMoving) return;
    for (const { ticket } of culprits) this.blamed.set(ticket, refusal);
    // No one has heard of these seats.
    for (const member of [...room.members.byId.values()]) room.members.delete(member);
    room.close('closed', CALLED_OFF.message);
  }

  private beginIfWhole(): void {
    const { room, lineUp, joins } = this;
    if (!room.isOpen || !lineUp?.places.every((place) => joins.get(place)?.entrant)) return;
    const { places, botLevel: level } = lineUp;
    const bots = (room.match?.teams ?? []).flatMap((size, team) =>
      Array.from({ length: size - places.filter((place) => place.team === team).length }, () => ({
        team,
        level,
      })),
    );
    const welcomes = new Map<WaitingJoin, () => void>();
    let inHand: Place | undefined;
    room.presence.seatsToFill = places.length + bots.length;
    try {
      for (inHand of places) {
        const join = joins.get(inHand) as Required<WaitingJoin>;
        welcomes.set(join, join.entrant());
      }
      inHand = undefined;
      if (bots.length > 0) room.bots.add(bots);
      if (!room.isOpen) throw gameFailed();
    } catch (error) {
      this.refuse(inHand, room.isOpen ? error : gameFailed());
      return;
    }
    clearTimeout(this.timer);
    this.release();
    this.lineUp = undefined;
    joins.clear();
    this.decide(room.store.commit().then(() => true));
    for (const [{ resolve, reject }, welcome] of welcomes) room.store.commit(welcome).then(resolve, reject);
  }
}
