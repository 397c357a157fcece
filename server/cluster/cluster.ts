import { setTimeout as delay } from 'node:timers/promises';
import type { RoomSummary } from '../../shared/room-types.js';
import type { CheckedOptions } from '../game/room-options.js';
import type { Directory } from '../rooms/directory.js';
import type { LocalRooms } from '../rooms/local-rooms.js';
import type { NodeQuestion } from '../rooms/node-question.js';
import { hasCode } from '../rooms/refusal.js';
import { askRoom, type RoomRequest } from '../rooms/requests.js';
import type { Room } from '../rooms/room.js';
import type { RoomKind } from '../rooms/room-record.js';
import type { SeatRequest, Subscriber } from '../rooms/subscriber.js';
import { Adoption, CannotRun } from './adoption.js';
import { handOverAll } from './handover.js';
import { KnownRooms } from './known-rooms.js';
import { joinHere } from './local-join.js';
import type { Answer, ToOwner } from './messages.js';
import { Pools } from './pools.js';
import { outOfTouch, Presence } from './presence.js';
import { listRooms } from './public-list.js';
import { RedisStore, storeOf } from './redis-store.js';
import { RemoteMembers } from './remote-members.js';
import { NoAnswer, RemoteRooms } from './remote-rooms.js';
import { LEASE_MS } from './timing.js';

const RETRY_MS = 50;
/** Long enough for a dead owner's lease to run out. */
const PATIENCE_MS = LEASE_MS * 2;
const FIRST_EPOCH = 1;

/** The rooms of all the nodes that share a Redis. */
export class Cluster implements Directory {
  readonly keepsRooms = true;
  private readonly presence: Presence;
  private readonly known: KnownRooms;
  private readonly adoption: Adoption;
  private readonly pools: Pools;
  private readonly remoteRooms: RemoteRooms;
  private readonly remoteMembers: RemoteMembers;

  constructor(
    url: string,
    private readonly rooms: LocalRooms,
  ) {
    const { config, log } = rooms.context;
    this.presence = new Presence(url, undefined, log, {
      pulse: () => this.pulse(),
      message: (message) => this.receive(message as ToOwner | Answer),
      reset: () => this.dropLinks(undefined),
      returned: () => this.known.eraseClosed(),
      ended: (inboxes) => this.dropLinks(inboxes),
      released: (keys) => {
        // Whoever else was quicker has the room, and a failure is in the log.
        for (const key of keys) if (!rooms.byKey.has(key)) this.adoption.locate(key).catch(() => {});
      },
    });
    const storedMs = LEASE_MS + Math.max(config.emptySeconds * 1000, config.resumeSeconds * 1000, LEASE_MS);
    this.known = new KnownRooms(this.presence, Math.round(storedMs));
    this.adoption = new Adoption(this.presence, rooms, this.known);
    this.pools = new Pools(this.presence);
    this.remoteRooms = new RemoteRooms(this.presence, (key) => this.known.heardClosed(key));
    this.remoteMembers = new RemoteMembers(this.presence, rooms);
  }

  get isReady(): boolean {
    return this.presence.isOnline;
  }

  start(): Promise<void> {
    return this.presence.start();
  }

  async create(options: CheckedOptions, kind: RoomKind, pool?: string): Promise<RoomSummary> {
    if (this.presence.contact.isLost) throw outOfTouch();
    const room = this.rooms.open(options, kind, pool);
    room.useStore(new RedisStore(room, this.presence, this.known, FIRST_EPOCH));
    await room.changes.committed(true);
    return room.summary;
  }

  join(key: string, request: SeatRequest, subscriber: Subscriber): Promise<void> {
    return this.reach(key, true, {
      here: (room) => joinHere(room, request, subscriber),
      there: (owner, ownKey) => this.remoteRooms.join(owner, ownKey, request, subscriber),
    });
  }

  ask(key: string, request: RoomRequest): Promise<RoomSummary> {
    return this.reach(key, request.type !== 'publish' && request.type !== 'command', {
      here: (room) => askRoom(room, request),
      there: (owner, ownKey) => this.remoteRooms.ask(owner, ownKey, request),
    });
  }

  list(game?: string): Promise<RoomSummary[]> {
    return listRooms(this.presence, game).catch(() => this.rooms.list(game));
  }

  async quickPlayKey(
    pool: string,
    makeOptions: () => Promise<CheckedOptions>,
    tried: ReadonlySet<string>,
  ): Promise<string> {
    const { matchmaker } = this.rooms;
    const make = async (): Promise<string> => (await this.create(await makeOptions(), 'quickPlay', pool)).key;
    const findHere = (): string | undefined => matchmaker.fullest(pool, tried)?.key;
    return (await this.pools.find(pool, tried, make)) ?? matchmaker.findOrMake(pool, findHere, make);
  }

  askEveryNode(question: NodeQuestion): Promise<unknown[]> {
    return this.rooms.askEveryNode(question);
  }

  async stop(): Promise<void> {
    this.rooms.isStopping = true;
    await this.adoption.settled();
    await Promise.all([this.remoteRooms.stepOut(), handOverAll([...this.rooms.byKey.values()])]);
    await this.known.settled();
    this.remoteMembers.flush();
    await this.presence.stop();
    this.dropLinks(undefined);
  }

  private pulse(): void {
    const now = this.presence.now();
    const { isLost } = this.presence.contact;
    for (const room of this.rooms.byKey.values()) {
      storeOf(room).pulse(now);
      if (isLost && room.isOpen) sendAway(room);
    }
  }

  /** Keeps looking while the room is between owners. */
  private async reach<Result>(
    asked: string,
    mayRepeat: boolean,
    {
      here,
      there,
    }: { here(room: Room): Promise<Result>; there(owner: string, key: string): Promise<Result> },
  ): Promise<Result> {
    const { presence } = this;
    const deadline = performance.now() + PATIENCE_MS;
    for (let key = asked; ; ) {
      try {
        const room = this.rooms.find(key);
        if (room && !presence.contact.holdsSince(presence.brokeAt) && !presence.isOnline) throw outOfTouch();
        if (room) return await here(room);
        const location = await this.adoption.locate(key);
        key = location.key;
        if (location.owner) return await there(location.owner, key);
      } catch (error) {
        const isHopeless = error instanceof CannotRun || (error instanceof NoAnswer && !mayRepeat);
        const isLate = this.rooms.isStopping || presence.contact.isLost || performance.now() > deadline;
        if (!hasCode(error, 'unavailable') || isHopeless || isLate) throw error;
        await delay(RETRY_MS);
      }
    }
  }

  private receive(message: ToOwner | Answer): void {
    if (message.type === 'answer') this.remoteRooms.answered(message);
    else this.remoteMembers.receive(message);
  }

  private dropLinks(inboxes: ReadonlySet<string> | undefined): void {
    this.remoteMembers.dropFrom(inboxes);
    this.remoteRooms.dropTo(inboxes);
  }
}

/** This node is cut off, so the room's members should resume through another, which will have taken the room. */
function sendAway(room: Room): void {
  for (const member of room.members.byId.values()) {
    const { subscriber } = member;
    if (!subscriber) continue;
    room.hold(member, 'moving');
    subscriber.end('lost');
  }
}
