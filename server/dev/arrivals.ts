import type { Room } from '../room/room.js';
import type { Arrival, GameCommand } from '../simulation/commands.js';

/** A player whom a state knows. */
export interface Known {
  id: string;
  name: string;
  isBot?: boolean | undefined;
  isAway?: boolean | undefined;
}

type SeatCommand = Extract<GameCommand, { playerId: string }>;

/** What a game was told of each of its room's players, to tell it to a state that has missed it. */
export class Arrivals {
  private readonly joins = new Map<string, Arrival>();
  private readonly ready = new Set<string>();

  constructor(private readonly room: Room) {}

  /** The room's players as they are now. */
  get players(): Known[] {
    return this.room.members.seats
      .filter(({ spectator }) => !spectator)
      .map(({ id, name, isBot, isAwayInGame }) => ({ id, name, isBot, isAway: isAwayInGame }));
  }

  note(command: GameCommand): void {
    if (command.type === 'join') this.joins.set(command.playerId, command);
    else if (command.type === 'ready') this.ready.add(command.playerId);
    else if (command.type === 'leave') {
      this.joins.delete(command.playerId);
      this.ready.delete(command.playerId);
    }
  }

  /** The commands that bring a state with these players up to date with the room's seats. */
  catchUp(known: Known[]): SeatCommand[] {
    const { seats, byId } = this.room.members;
    const players = seats.filter(({ spectator, id }) => !spectator && !this.isGamesOwnBot(id));
    const knownAs = (playerId: string) => known.find(({ id }) => id === playerId);
    const newcomers = players.filter(({ id }) => !knownAs(id));
    return [
      ...known
        .filter(({ id, isBot }) => !isBot && !byId.has(id))
        .map(({ id }): SeatCommand => ({ type: 'leave', playerId: id, reason: 'left' })),
      ...newcomers.map(
        ({ id, name, team, isBot }): SeatCommand => ({
          ...this.joins.get(id),
          ...{ type: 'join', playerId: id, name, team, isBot },
        }),
      ),
      ...newcomers
        .filter(({ id }) => this.ready.has(id))
        .map(({ id }): SeatCommand => ({ type: 'ready', playerId: id })),
      ...players
        .filter(({ id, isAwayInGame }) => !isAwayInGame !== !knownAs(id)?.isAway)
        .map(({ id, isAwayInGame }): SeatCommand => ({ type: isAwayInGame ? 'away' : 'back', playerId: id })),
    ];
  }

  /** Bots come and go with the state, so here the seats follow it. The game must hear nothing of that. */
  matchBotSeats(known: Known[]): void {
    const { members, bots } = this.room;
    for (const { id } of members.seats)
      if (this.isGamesOwnBot(id) && !known.some((player) => player.id === id)) bots.unseat(id);
    for (const { id, name, isBot } of known)
      if (isBot && !members.byId.has(id)) bots.seat({ playerId: id, name, isBot, ignoresLock: true });
  }

  private isGamesOwnBot(playerId: string): boolean {
    const { isBot, ignoresLock, moreToCome } = this.joins.get(playerId) ?? {};
    // A queue's bots pass the lock too.
    return !!isBot && !!ignoresLock && !moreToCome;
  }
}
