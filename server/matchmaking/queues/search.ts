import type { Refusal } from '../../../shared/errors.js';
import { randomId } from '../../random-id.js';
import { movingAway } from '../../refusal.js';
import type { Follower, Line } from './line.js';
import type { MatchOutcome, RunningSearch, SearchListener } from './searches.js';
import { type StoredTicket, updateTicket } from './ticket-store.js';

const STATUS_MS = 1000;
/** A node that has taken a ticket and made no room in this time has died. */
const MAKING_MS = 3000;

const REPLACED: Refusal = { code: 'replaced', message: 'Your ticket was taken up on another connection.' };
export const MATCH_OVER: Refusal = { code: 'room-closed', message: 'Your match ended while you were away.' };

export interface SearchDuties {
  outcome(key: string, giveUp: boolean): Promise<MatchOutcome>;
  refusalOf(error: unknown): Refusal;
  began(waitedSeconds: number): void;
  ended(): void;
}

type NewTicket = Pick<StoredTicket, 'players' | 'wantsBots'>;

/** One ticket in the hands of this node, from its entering until its match begins or it leaves. */
export class Search implements RunningSearch, Follower {
  readonly entered: Promise<void>;
  found: string | undefined;
  private readonly name = randomId(9);
  private ticket: StoredTicket | undefined;
  private timer: NodeJS.Timeout | undefined;
  private stopped: Promise<void> | undefined;

  constructor(
    private readonly id: string,
    ticket: Promise<NewTicket>,
    private readonly line: Line,
    private readonly listener: SearchListener,
    private readonly duties: SearchDuties,
  ) {
    line.follow(id, this);
    this.entered = this.enter(ticket);
    this.entered.catch(() => this.stop(true));
  }

  /** Undefined unless it is waiting for a match. */
  get waiting(): { players: number; seconds: number } | undefined {
    const { ticket } = this;
    return ticket && !ticket.match ? { players: ticket.players.length, seconds: this.seconds } : undefined;
  }

  stop(forNow: boolean): Promise<void> {
    this.stopped ??= this.release({ isCancelled: !forNow || undefined });
    return this.stopped;
  }

  /** Ends it, and tells its listener why. */
  fail(refusal: Refusal): Promise<void> {
    if (this.stopped) return this.stopped;
    const stopped = this.stop(refusal.code === 'unavailable' || refusal === REPLACED);
    this.listener.left(refusal);
    return stopped;
  }

  changed(ticket: StoredTicket): void {
    if (this.stopped || !this.ticket || ticket.version < this.ticket.version) return;
    this.ticket = ticket;
    const { search, node, match } = ticket;
    if (search !== this.name) this.fail(REPLACED);
    else if (!node) this.forgotten();
    else if (match?.refusal) this.fail(match.refusal);
    else if (match?.key && match.key !== this.found) this.run(this.follow(match.key));
  }

  forgotten(): void {
    this.fail(this.duties.refusalOf(movingAway()));
  }

  private get seconds(): number {
    return Math.max(0, this.line.store.now() - (this.ticket as StoredTicket).since) / 1000;
  }

  private async enter(asked: Promise<NewTicket>): Promise<void> {
    const { id, line, name: search } = this;
    const fields = await asked;
    const ticket = await updateTicket(line.table, id, (stored) => {
      if (this.stopped) return undefined;
      const since = stored && !stored.isCancelled ? stored.since : line.store.now();
      const match = stored?.match?.refusal ? undefined : stored?.match;
      return { ...fields, id, since, match, search, node: line.store.node, version: 0 };
    });
    this.ticket = ticket;
    if (!ticket || this.stopped) return;
    this.timer = setInterval(() => this.pulse(), STATUS_MS);
    // The change may have been read before this search knew its ticket.
    this.changed((await line.table.get(id)) ?? ticket);
    await line.refresh();
    this.pulse();
  }

  private pulse(): void {
    const { line } = this;
    const { node, match, players } = this.ticket as StoredTicket;
    if (this.stopped) return;
    if (node !== line.store.node) this.forgotten();
    else if (!match?.key) {
      const waiting = Math.max(line.players, players.length);
      this.listener.status({ waiting, seconds: Math.floor(this.seconds) });
      if (match && line.store.now() > match.at + MAKING_MS) this.run(this.goBack(match.id, false));
    }
  }

  private async follow(key: string): Promise<void> {
    const match = this.ticket?.match as NonNullable<StoredTicket['match']>;
    this.found = key;
    const outcome = this.duties.outcome(key, false);
    this.listener.found(key);
    const { hasBegun, refusal } = await outcome;
    if (this.stopped) return;
    if (hasBegun) {
      if (!match.hasBegun) this.duties.began(this.seconds);
      this.stopped = this.release({ match: { ...match, hasBegun } });
      this.listener.began(key);
    } else if (refusal || match.hasBegun) this.fail(refusal ?? MATCH_OVER);
    else {
      this.found = undefined;
      this.listener.wentBack?.();
      await this.goBack(match.id, true);
    }
  }

  private async goBack(matchId: string, hadRoom: boolean): Promise<void> {
    await updateTicket(this.line.table, this.id, (stored) =>
      stored?.match?.id === matchId && !!stored.match.key === hadRoom
        ? { ...stored, match: undefined }
        : undefined,
    );
    await this.line.refresh();
  }

  private async release(changes: Partial<StoredTicket>): Promise<void> {
    const { id, line, duties } = this;
    clearInterval(this.timer);
    duties.ended();
    try {
      await this.entered.catch(() => {});
      const ticket = await updateTicket(line.table, id, (stored) =>
        stored?.search === this.name ? { ...stored, ...changes, node: undefined } : undefined,
      );
      if (ticket?.match?.key && !ticket.match.hasBegun) await duties.outcome(ticket.match.key, true);
    } catch {
      // This node is out of touch. The others let its tickets go, and a match calls itself off.
    }
    clearInterval(this.timer);
    line.unfollow(id, this);
  }

  private run(work: Promise<void>): void {
    work.catch((error) => this.fail(this.duties.refusalOf(error)));
  }
}
