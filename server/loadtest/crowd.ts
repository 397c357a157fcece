import type { Frames } from '../../shared/events.js';
import type { RoomOptions } from '../../shared/room-types.js';
import type { Target } from './bare-socket.js';
import { SimulatedPlayer } from './player.js';
import type { Tally } from './tally.js';

const JOINING_AT_ONCE = 8;

export interface Work {
  players: number;
  roomSize: number;
  tickRate: number;
  frames: Frames;
}

/** Snakes of length 20, with 800 cells each: 80 x 80 for 8, 160 x 160 for 32. */
export function arenaFor({ roomSize, tickRate }: Work): RoomOptions & { width: number } {
  const side = Math.min(512, Math.round(Math.sqrt(roomSize * 800)));
  return { maxPlayers: roomSize, tickRate, width: side, height: side, startLength: 20, food: roomSize };
}

/** Seats players room by room. `seat` gets no key for a room's first player, and resolves to the key. */
export async function fillRooms(
  { players, roomSize }: Pick<Work, 'players' | 'roomSize'>,
  seat: (index: number, key: string | undefined) => Promise<string>,
): Promise<void> {
  let nextRoom = 0;
  let hasFailed = false;
  const fill = async (): Promise<void> => {
    for (let first = roomSize * nextRoom++; first < players; first = roomSize * nextRoom++) {
      let key: string | undefined;
      for (let index = first; index < Math.min(players, first + roomSize) && !hasFailed; index++) {
        key = await seat(index, key).catch((error) => {
          hasFailed = true;
          throw error;
        });
      }
    }
  };
  await Promise.all(Array.from({ length: JOINING_AT_ONCE }, fill));
}

/** Simulated players on a Snakepit server. */
export class Crowd {
  readonly players: SimulatedPlayer[] = [];

  constructor(
    private readonly tally: Tally,
    private readonly targetOf: (index: number) => Target,
  ) {}

  gather(work: Work, options: RoomOptions = arenaFor(work)): Promise<void> {
    return fillRooms(work, (index, room) => {
      const request = {
        ...(room ? { room } : { create: options }),
        name: `Player ${index}`,
        frames: work.frames,
      };
      const player = new SimulatedPlayer(this.targetOf(index), request, this.tally, index);
      this.players.push(player);
      return player.joined;
    });
  }

  leave(): void {
    for (const player of this.players) player.leave();
  }
}
