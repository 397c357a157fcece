import { COUNT, type Count } from '../../../shared/snake/messages.js';
import type { Room } from '../../sdk/index.js';

/** The server's count of three after a pause, during which no snake moves. */
export class PauseCount {
  private until = -1;

  constructor(
    private readonly room: Room,
    onStart: () => void,
  ) {
    room.subscribe(COUNT, (count, from) => {
      // A member may publish under any id.
      if (from !== null) return;
      this.until = (count as Count).until;
      onStart();
    });
  }

  /** Until the snakes move; 0 when there is no count. */
  get seconds(): number {
    const { state, info } = this.room;
    return Math.max(0, this.until + 1 - state.tick) / info.tickRate;
  }
}
