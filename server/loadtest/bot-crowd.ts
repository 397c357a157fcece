import type { RoomOptions } from '../../shared/room-types.js';
import type { Target } from './bare-socket.js';
import { BotPlayer, type BotWork } from './bot-player.js';
import { fillRooms } from './crowd.js';
import type { Tally } from './tally.js';

/** Players who share a room. When their game is over, they start another. */
interface Table {
  players: BotPlayer[];
  isMoving: boolean;
}

/** Simulated players of a game that has a `bot`. */
export class BotCrowd {
  private readonly players: BotPlayer[] = [];
  private hasLeft = false;

  constructor(
    private readonly tally: Tally,
    private readonly target: Target,
    private readonly work: BotWork & { options: RoomOptions },
    /** The test can't go on. */
    private readonly failed: (error: Error) => void,
  ) {}

  gather(size: { players: number; roomSize: number }): Promise<void> {
    const tables: Table[] = [];
    return fillRooms(size, async (index, room) => {
      const number = Math.floor(index / size.roomSize);
      const table = tables[number] ?? { players: [], isMoving: true };
      tables[number] = table;
      const player = new BotPlayer(this.target, this.work, this.tally, index, {
        unseated: () => this.playAgain(table),
        failed: this.failed,
      });
      this.players.push(player);
      table.players.push(player);
      const key = await this.seat(player, room);
      if (table.players.length === size.roomSize || index === size.players - 1) this.begin(table);
      return key;
    });
  }

  leave(): void {
    this.hasLeft = true;
    for (const player of this.players) player.leave();
  }

  private seat(player: BotPlayer, room: string | undefined): Promise<string> {
    return player.join(room ? { room } : { create: this.work.options });
  }

  private begin(table: Table): void {
    table.isMoving = false;
    if (this.work.game.hostStart) table.players[0]?.start();
    if (table.players.some(({ isUnseated }) => isUnseated)) this.playAgain(table);
  }

  private async playAgain(table: Table): Promise<void> {
    if (table.isMoving || this.hasLeft) return;
    table.isMoving = true;
    this.tally.gamesEnded += 1;
    try {
      let key: string | undefined;
      for (const player of table.players) key = await this.seat(player, key);
      this.begin(table);
    } catch (error) {
      if (!this.hasLeft) this.failed(error as Error);
    }
  }
}
