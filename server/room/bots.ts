import { messageOf } from '../../shared/errors.js';
import type { NewBot } from '../game/context.js';
import { packetOf } from '../replication/packet.js';
import { BotDriver, type BotTable } from '../simulation/bot-driver.js';
import { BotPause } from '../simulation/bot-pause.js';
import type { Arrival, GameCommand } from '../simulation/commands.js';
import type { GameLoop, LoopBots } from './play/game-loop.js';
import type { Presence } from './presence.js';
import type { RoomScope } from './scope.js';
import { newBotSeat, playerOf } from './seat.js';

/** With no one connected, the bots of a turn-based game stop after this many rounds among themselves. */
const MOST_UNWATCHED_ROUNDS = 20;

/** A room's bots: their seats, and in a turn-based game the pause before they move. */
export class RoomBots implements BotTable, LoopBots {
  private readonly driver: BotDriver;
  private readonly pause = new BotPause();
  private timer: NodeJS.Timeout | undefined;
  private isMoving = false;
  private unwatchedRounds = 0;

  constructor(
    private readonly room: RoomScope,
    private readonly loop: GameLoop,
    private readonly presence: Presence,
  ) {
    this.driver = new BotDriver(loop.simulation, this);
  }

  /** They have yet to look at a turn-based game's state, so the room must stay awake. */
  get areDue(): boolean {
    return this.pause.dueAt !== null;
  }

  get isOpen(): boolean {
    return this.room.isOpen;
  }

  get freeSeats(): number {
    return this.room.freeSeats;
  }

  get options(): object {
    return this.room.ownOptions;
  }

  /** Seats them in order, tells the game that they are ready, and returns their ids. Throws at the first refusal. */
  add(bots: readonly NewBot[]): string[] {
    return this.driver.add(bots);
  }

  has(playerId: string): boolean {
    return this.room.members.byId.get(playerId)?.seat.spectator === false;
  }

  seat(arrival: Arrival): void {
    const { members, store } = this.room;
    const seat = newBotSeat(arrival);
    // Ahead of whatever the game's `join` leads to, such as this bot's leaving.
    const tell = (): void =>
      void store.commit(() => members.tellAll(packetOf('player joined', playerOf(seat))));
    this.presence.add(seat, arrival, tell);
  }

  unseat(playerId: string): void {
    const member = this.room.members.byId.get(playerId);
    if (member) this.room.remove(member, 'removed');
  }

  run(command: GameCommand): unknown {
    return this.loop.run(command);
  }

  failed(what: 'bot' | 'input' | 'addBot', error: unknown): void {
    const { context, common, id } = this.room;
    if (what === 'bot') this.loop.debugger?.caught(error);
    if (what === 'bot') context.faults.threw(common.game, 'bot', id, error);
    else context.faults.refusedBot(common.game, what === 'input' ? 'move' : 'seat', id, messageOf(error));
  }

  settle(): void {
    this.driver.settle();
  }

  move(): void {
    this.driver.move();
  }

  /** A turn-based game has a state that its bots have not seen. */
  ticked(): void {
    const { room, loop } = this;
    if (!loop.game.turnBased || loop.simulation.bots.isEmpty || room.members.people === 0) return;
    if (!this.isMoving) this.unwatchedRounds = 0;
    this.pause.ticked(performance.now());
    this.setTimer();
  }

  /** They may have stopped while no one was there. */
  watched(): void {
    if (this.unwatchedRounds >= MOST_UNWATCHED_ROUNDS) this.ticked();
  }

  stop(): void {
    // A room that moves must still be listed as due, so that a node takes it up.
    if (!this.room.isMoving) this.pause.dueAt = null;
    clearTimeout(this.timer);
  }

  private setTimer(): void {
    const { dueAt } = this.pause;
    clearTimeout(this.timer);
    if (dueAt === null || !this.isOpen) return;
    const ask = (): void => {
      if (this.isOpen && this.pause.dueAt === dueAt) this.takeTurn();
    };
    this.timer = setTimeout(() => this.room.act(ask), dueAt - performance.now());
  }

  private takeTurn(): void {
    const isWatched = this.room.members.subscribers.length > 0;
    this.unwatchedRounds = isWatched ? 0 : this.unwatchedRounds + 1;
    this.isMoving = true;
    this.loop.guard(() => this.pause.ask(performance.now(), () => this.driver.move()));
    this.isMoving = false;
    if (this.unwatchedRounds >= MOST_UNWATCHED_ROUNDS) this.stop();
    else this.setTimer();
  }
}
