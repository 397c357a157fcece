import { messageOf, SnakepitError } from '../../shared/errors.js';
import type { LocalRooms } from '../rooms/local-rooms.js';
import { movingAway, noSuchRoom } from '../rooms/refusal.js';
import { readCheckpoint } from '../store/checkpoint.js';
import { NODES, RELEASED, roomKeys } from './keys.js';
import type { Presence } from './presence.js';
import { RedisStore } from './redis-store.js';
import { LEASE_MS } from './timing.js';

type Claim = [
  'claimed',
  epoch: number,
  checkpoint: string,
  entries: string[],
  orphanedMs: number,
  wasReleased: number,
];
type Location = ['owned', inbox: string] | ['unsure'] | ['none'] | Claim;

function outOfTouch(): SnakepitError {
  return new SnakepitError(
    'unavailable',
    "This node can't reach the rest of the server. Try again in a moment.",
  );
}

/** Finds a room's owner, and makes this node the owner of a room that has none. */
export class Adoption {
  private readonly lookups = new Map<string, Promise<string | undefined>>();

  constructor(
    private readonly presence: Presence,
    private readonly rooms: LocalRooms,
  ) {}

  /** The owner's inbox, or undefined if the room is now among the local ones. */
  locate(key: string): Promise<string | undefined> {
    const lookup = this.lookups.get(key) ?? this.lookUp(key).finally(() => this.lookups.delete(key));
    this.lookups.set(key, lookup);
    return lookup;
  }

  settled(): Promise<unknown> {
    return Promise.allSettled(this.lookups.values());
  }

  private async lookUp(key: string): Promise<string | undefined> {
    const { presence, rooms } = this;
    const sentAt = presence.now();
    if (!presence.isOnline) throw outOfTouch();
    const mayClaim = Number(presence.isSettled && !rooms.isStopping);
    const found = await presence.redis
      .call<Location>(
        'locate_room',
        ...roomKeys(key),
        NODES,
        RELEASED,
        key,
        presence.node,
        presence.inbox,
        LEASE_MS,
        mayClaim,
      )
      .catch(() => Promise.reject(outOfTouch()));
    if (found[0] === 'none') throw noSuchRoom(key);
    if (found[0] === 'unsure') throw movingAway();
    if (found[0] === 'owned') return found[1];
    await this.takeUp(key, found, sentAt);
    return undefined;
  }

  private async takeUp(
    key: string,
    [, epoch, checkpoint, calls, orphanedMs, wasReleased]: Claim,
    at: number,
  ): Promise<void> {
    const { config, games, hooks, log, metrics } = this.rooms.context;
    try {
      const { record, entries } = readCheckpoint(checkpoint, calls, games);
      const room = this.rooms.add(record);
      room.takeUp(entries, Date.now() + Math.max(LEASE_MS, config.resumeSeconds * 1000 - orphanedMs));
      room.useStore(new RedisStore(room, this.presence, epoch, at));
      metrics.handover(wasReleased ? 'adopted' : 'recovered');
      log.info(
        { room: room.id, epoch },
        wasReleased ? 'Took over a room' : 'Recovered a room whose node is gone',
      );
      hooks.tell('roomMovedIn', { room: room.handle });
    } catch (error) {
      log.error({ reason: messageOf(error) }, 'A room was left for another node');
      await this.presence.redis.call('unclaim_room', roomKeys(key)[0], epoch, orphanedMs).catch(() => {});
      throw new CannotRun();
    }
  }
}

export class CannotRun extends SnakepitError {
  constructor() {
    super('unavailable', "This node can't run that room. Try again in a moment.");
  }
}
