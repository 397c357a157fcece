import { setTimeout as delay, setImmediate as nextTurn } from 'node:timers/promises';
import { changesBetween } from '../../shared/room-list.js';
import type { RoomSummary } from '../../shared/room-types.js';
import type { Log } from '../log.js';
import { type Packet, packetOf } from '../replication/packet.js';

const SHORTEST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 2000;
/** A round costs a write for each watcher and a read for each room, so a large lobby pauses longer. */
const PAUSE_MS_PER_WATCHER = 0.5;
const PAUSE_MS_PER_ROOM = 4;
/** So that a crowd holds up no tick. */
const WRITES_AT_ONCE = 200;

export interface Watcher {
  /** Comes once, before any packet. */
  start(rooms: RoomSummary[]): void;
  send(packet: Packet): void;
}

/** By watcher: whether it has had the whole list. */
type Watchers = Map<Watcher, boolean>;

/**
 * The live lists of public rooms. A list is read again and again while it has watchers here, however many they are.
 * So it needs no word from a room, and is right again after any node's crash.
 */
export class Lobby {
  private readonly byGame = new Map<string | undefined, Watchers>();

  constructor(
    private readonly rooms: { list(game?: string): Promise<RoomSummary[]> },
    private readonly log: Log,
  ) {}

  /** Returns a function that ends the watch. */
  watch(game: string | undefined, watcher: Watcher): () => void {
    const known = this.byGame.get(game);
    const watchers: Watchers = (known ?? new Map()).set(watcher, false);
    this.byGame.set(game, watchers);
    if (!known) void this.follow(game, watchers);
    return () => void watchers.delete(watcher);
  }

  /** A copy, since a summary may share objects with its room. Never rejects. */
  private async read(game: string | undefined): Promise<RoomSummary[] | undefined> {
    try {
      return JSON.parse(JSON.stringify(await this.rooms.list(game)));
    } catch (err) {
      this.log.error({ err, game }, 'The list of rooms could not be read');
      await delay(LONGEST_PAUSE_MS, undefined, { ref: false });
      return undefined;
    }
  }

  private async follow(game: string | undefined, watchers: Watchers): Promise<void> {
    let before: RoomSummary[] = [];
    while (watchers.size > 0) {
      // One who comes during the read waits for the next, and so sees all that happened before it asked.
      const round = [...watchers];
      const rooms = (await this.read(game)) ?? before;
      const changes = changesBetween(before, rooms);
      const packet = changes && packetOf('rooms changed', { game: game ?? null, ...changes });
      let writes = 0;
      for (const [watcher, hasList] of round) {
        if (!watchers.has(watcher) || (hasList && !packet)) continue;
        if (hasList) watcher.send(packet as Packet);
        else {
          watchers.set(watcher, true);
          watcher.start(rooms);
        }
        if (++writes % WRITES_AT_ONCE === 0) await nextTurn();
      }
      before = rooms;
      const pauseMs = Math.max(
        SHORTEST_PAUSE_MS,
        writes * PAUSE_MS_PER_WATCHER,
        rooms.length * PAUSE_MS_PER_ROOM,
      );
      await delay(Math.min(LONGEST_PAUSE_MS, pauseMs), undefined, { ref: false });
    }
    this.byGame.delete(game);
  }
}
