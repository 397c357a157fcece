import type { Player, Position } from '../../shared/room-types.js';
import type { Emitter } from './emitter.js';
import type { RoomEvents } from './room-events.js';

/**
 * The other players and their positions. A program gets one object for each player, which stays current and on which
 * it may keep fields of its own. The server's fields are written over it whenever it is handed out.
 */
export class Roster {
  readonly players = new Map<string, Player>();
  /** This member as the others see it, unless it is a spectator. */
  own: Player | undefined;
  readonly #handles = new Map<string, Player>();
  readonly #shown = new Map<string, Player>();
  readonly #ownId: string;
  readonly #events: Emitter<RoomEvents<object>>;

  constructor(ownId: string, events: Emitter<RoomEvents<object>>) {
    this.#ownId = ownId;
    this.#events = events;
  }

  /** `room.players`: always the same Map. */
  show(): ReadonlyMap<string, Player> {
    const players = this.players;
    const shown = this.#shown;
    for (const player of players.values()) shown.set(player.id, this.handleOf(player));
    if (shown.size > players.size) for (const id of shown.keys()) if (!players.has(id)) shown.delete(id);
    return shown;
  }

  handleOf(player: Player): Player {
    const handle = this.#handles.get(player.id);
    if (handle && !Object.isFrozen(handle)) return Object.assign(handle, player);
    return { ...player };
  }

  add(player: Player): void {
    if (player.id === this.#ownId || this.players.has(player.id)) return;
    this.players.set(player.id, player);
    this.#handles.set(player.id, { ...player });
    this.#changed('playerJoined', player);
  }

  remove(id: string): void {
    const player = this.players.get(id);
    if (!player) return;
    this.players.delete(id);
    this.#shown.delete(id);
    this.#events.emit('playerLeft', player);
    this.#handles.delete(id);
  }

  move({ id, x, y }: Position): void {
    const player = this.players.get(id);
    if (player && (player.x !== x || player.y !== y))
      this.#changed('playerMoved', Object.assign(player, { x, y }));
  }

  /** A new name or colour, this member's own included. */
  update(updated: Player): void {
    if (updated.id === this.#ownId) this.own = updated;
    const player = this.players.get(updated.id);
    if (!player) this.#events.emit('playerUpdated', updated);
    else this.#changed('playerUpdated', Object.assign(player, updated, { x: player.x, y: player.y }));
  }

  /** After a lost connection: reports each change that happened meanwhile. */
  replace(present: Player[]): void {
    this.own = present.find(({ id }) => id === this.#ownId);
    const ids = new Set(present.map(({ id }) => id));
    for (const id of this.players.keys()) if (!ids.has(id)) this.remove(id);
    for (const player of present) {
      this.add(player);
      this.move(player);
      const known = this.players.get(player.id);
      if (known && (known.name !== player.name || known.color !== player.color)) this.update(player);
    }
  }

  #changed(event: 'playerJoined' | 'playerMoved' | 'playerUpdated', player: Player): void {
    this.#shown.set(player.id, this.handleOf(player));
    this.#events.emit(event, player);
  }
}
