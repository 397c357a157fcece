import { messageOf, SnakepitError } from '../../shared/errors.js';
import type { LocalRooms } from '../rooms/local-rooms.js';
import { movingAway, noSuchRoom } from '../rooms/refusal.js';
import { readCheckpoint } from '../store/checkpoint.js';
import { outOfTouch, type Presence } from './presence.js';
import { RedisStore, type StoreOwner } from './redis-store.js';
import { GRACE_MS, LEASE_MS, SURE_MS } from './timing.js';

/** A claim that reaches Redis later than this is void. */
const CLAIM_MS = 1000;
/** A node that has just started, or whose heartbeats were late, may have missed trouble that held up the owner too. */
const STEADY_MS = 1000;
/** How long after a break the owner of a later epoch than Redis holds has to write it back. */
const WRITE_BACK_MS = 10_000;

/** As Redis holds it, with Redis's time. The inbox is empty if the owner gave the room up. */
type Lease = [now: number, id: string, epoch: number, inbox: string, until: number];

/** `key` is the room's own, where an alias was asked for. With no `owner`, look again: among the local rooms first. */
export interface Location {
  key: string;
  owner?: string;
}

export class CannotRun extends SnakepitError {
  constructor() {
    super('unavailable', "This node can't run that room. Try again in a moment.");
  }
}

/** Finds a room's owner, and makes this node the owner of a room that has none. */
export class Adoption {
  private readonly presence: Presence;
  private readonly lookups = new Map<string, Promise<Location>>();

  constructor(
    private readonly owner: StoreOwner,
    private readonly rooms: LocalRooms,
  ) {
    this.presence = owner.presence;
  }

  locate(key: string): Promise<Location> {
    const lookup =
      this.lookups.get(key) ??
      this.lookUp(key)
        .catch((error) => Promise.reject(error instanceof SnakepitError ? error : outOfTouch()))
        .finally(() => this.lookups.delete(key));
    this.lookups.set(key, lookup);
    return lookup;
  }

  settled(): Promise<unknown> {
    return Promise.allSettled(this.lookups.values());
  }

  /** After a break, other nodes get one lease's time to write their rooms back before any counts as gone. */
  private get isSettled(): boolean {
    return this.presence.now() > this.presence.returnedAt + LEASE_MS && !this.rooms.isStopping;
  }

  private async lookUp(key: string): Promise<Location> {
    const { presence } = this;
    if (this.owner.shelf.isPending(key)) throw movingAway();
    const { room, alias } = presence.keys.room(key);
    const found = await presence.call<Lease | string | null>('locate_room', room, alias);
    if (typeof found === 'string') return { key: found };
    if (!found) return this.refuseMissing(key);

    const [now, id, epoch, inbox, until] = found;
    const known = this.owner.known.see(key, id, epoch);
    if (known.closed) {
      await this.owner.known.erase(key);
      throw noSuchRoom(key);
    }
    if (until - now > LEASE_MS - SURE_MS) return { key, owner: inbox };
    const wasReleased =
      until <= now && (!inbox || !!(await presence.call('zscore', presence.keys.released, key)));
    if (!wasReleased && (await presence.isListening(inbox))) {
      const keepsUntil = presence.ended.has(inbox) ? until : until + GRACE_MS;
      if (now < keepsUntil) return { key, owner: inbox };
    }
    const isSteady = wasReleased || presence.now() > presence.steadySince + STEADY_MS;
    const isOutdated = epoch < known.epoch && presence.now() < presence.returnedAt + WRITE_BACK_MS;
    if (!this.isSettled || !isSteady || isOutdated) throw movingAway();
    await this.claim(key, found, known.epoch + 1, wasReleased);
    return { key };
  }

  /** Redis may just have lost its data, which this node can tell by its own lease being gone too. */
  private async refuseMissing(key: string): Promise<never> {
    const { presence } = this;
    const { nodes, released } = presence.keys;
    if (!this.isSettled || !(await presence.call('zscore', nodes, presence.inbox))) throw movingAway();
    await presence.call('zrem', released, key);
    throw noSuchRoom(key);
  }

  private async claim(key: string, lease: Lease, epoch: number, wasReleased: boolean): Promise<void> {
    const { presence, rooms } = this;
    const { config, games, hooks, log, metrics } = rooms.context;
    const [now, id, seenEpoch, seenInbox, until] = lease;
    const { room: name, calls } = presence.keys.room(key);
    const sentAt = presence.now();
    const owner = [epoch, presence.node, presence.inbox, LEASE_MS];
    const stored = await presence.call<[string, string[]] | null>(
      'claim_room',
      name,
      calls,
      seenEpoch,
      until,
      now + CLAIM_MS,
      ...owner,
    );
    // Another node was quicker.
    if (!stored) return;
    this.owner.known.see(key, id, epoch);
    presence.call('zrem', presence.keys.released, key).catch(() => {});
    try {
      const { record, entries } = readCheckpoint(...stored, games);
      const room = rooms.add(record);
      room.useStore(
        new RedisStore(room, this.owner, epoch, {
          at: sentAt,
          callback: entries.at(-1)?.number ?? record.lastCallback,
        }),
      );
      if (record.isDormant) return;
      room.takeUp(entries, Date.now() + Math.max(LEASE_MS, config.resumeSeconds * 1000 - (now - until)));
      metrics.handover(wasReleased ? 'adopted' : 'recovered');
      log.info(
        { room: room.id, epoch },
        wasReleased ? 'Took over a room' : 'Recovered a room whose node is gone',
      );
      hooks.tell('roomMovedIn', { room: room.handle });
    } catch (error) {
      log.error({ reason: messageOf(error) }, 'A room was left for another node');
      await presence.call('unclaim_room', name, epoch, seenInbox, until).catch(() => {});
      throw new CannotRun();
    }
  }
}
