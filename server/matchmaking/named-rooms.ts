import { SnakepitError } from '../../shared/errors.js';
import type { RoomSummary } from '../../shared/room-types.js';
import { hasCode } from '../refusal.js';
import type { NewRoom, RoomKind } from '../room/record.js';
import type { RoomRequest } from '../room/requests.js';

/** Each try after the first means that a room closed between its making and the way in. */
const MOST_TRIES = 5;

/** The names of all nodes' rooms. The first room to be stored under a free name has it, whoever comes later. */
export interface SharedNames {
  /** The key of the room that has the name, or had it a moment ago. */
  find(name: string): Promise<string | undefined>;
  /** As `find`, but quick, and it may miss a room just after a fault. */
  peek(name: string): Promise<string | undefined>;
  /** Frees the name, if that room still has it. */
  free(name: string, key: string): Promise<void>;
  /** Runs `task` while, as a rule, no other node runs one for this name. */
  inTurn<Result>(name: string, task: () => Promise<Result>): Promise<Result>;
}

/** What named rooms need of a directory. Without `names` it is one process, in which a name is an alias like any other. */
export interface NamingRooms {
  readonly names?: SharedNames;
  create(options: NewRoom, kind: RoomKind, pool?: string): Promise<RoomSummary>;
  request(key: string, request: RoomRequest): Promise<RoomSummary>;
}

export interface RoomOrder {
  options: NewRoom;
  kind: RoomKind;
  pool?: string | undefined;
}

const undefinedIfGone = (error: unknown): undefined => {
  if (!hasCode(error, 'no-such-room')) throw error;
  return undefined;
};

/** Exactly one room for a name. The name is stored with its room, so it lasts through whatever the room does. */
export class NamedRooms {
  private readonly making = new Map<string, Promise<unknown>>();

  constructor(private readonly rooms: NamingRooms) {}

  /** Enters the room of that name, which is made as `order` says if there is none. */
  async seat(
    name: string,
    order: () => Promise<RoomOrder>,
    enter: (key: string, isMaker: boolean) => Promise<void>,
  ): Promise<void> {
    for (let tries = 0; tries < MOST_TRIES; ) {
      const found = await this.find(name);
      if (found && (await enter(found, false).then(() => true, undefinedIfGone))) return;
      const other = this.making.get(name);
      // Its refusal was for its own asker.
      if (other) await other.catch(() => {});
      else {
        tries += 1;
        const making = this.makeInTurn(name, order).finally(() => this.making.delete(name));
        this.making.set(name, making);
        const made = await making;
        if (made && (await this.enterAsMaker(made, name, enter))) return;
      }
    }
    throw new SnakepitError('unavailable', 'The room could not be opened. Try again in a moment.');
  }

  /** Undefined if no room has the name. */
  async ask(name: string, request: RoomRequest): Promise<RoomSummary | undefined> {
    const { rooms } = this;
    const key = rooms.names ? await rooms.names.peek(name) : name;
    return key === undefined ? key : rooms.request(key, { ...request, key: name }).catch(undefinedIfGone);
  }

  private async find(name: string): Promise<string | undefined> {
    return this.rooms.names ? this.rooms.names.find(name) : name;
  }

  private makeInTurn(name: string, order: () => Promise<RoomOrder>): Promise<string | undefined> {
    const make = (): Promise<string | undefined> => this.makeIfMissing(name, order);
    return this.rooms.names?.inTurn(name, make) ?? make();
  }

  /** The new room's key. Undefined if another has the name. */
  private async makeIfMissing(name: string, order: () => Promise<RoomOrder>): Promise<string | undefined> {
    const { rooms } = this;
    const last = await this.find(name);
    if (last && (await rooms.request(last, { type: 'summary', key: name }).catch(undefinedIfGone)))
      return undefined;
    if (last) await rooms.names?.free(name, last);
    const { options, kind, pool } = await order();
    const carried = { ...options.carried, access: { ...options.carried?.access, name } };
    const { key } = await rooms.create({ ...options, carried }, kind, pool);
    if (!rooms.names || (await rooms.names.find(name)) === key) return key;
    // This node was slow, and another took its turn.
    await this.closeIfEmpty(key, name);
    return undefined;
  }

  private async enterAsMaker(
    key: string,
    name: string,
    enter: (key: string, isMaker: boolean) => Promise<void>,
  ): Promise<boolean> {
    try {
      await enter(key, true);
      return true;
    } catch (error) {
      // One who is turned away must not leave a room of their own choosing under the name.
      await this.closeIfEmpty(key, name);
      return undefinedIfGone(error) ?? false;
    }
  }

  private async closeIfEmpty(key: string, name: string): Promise<void> {
    await this.rooms.request(key, { type: 'close if empty', key: name }).catch(() => {});
  }
}
