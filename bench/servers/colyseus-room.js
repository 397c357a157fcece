import { Room } from '@colyseus/core';

/** One timer, and one patch straight after each step. */
export class SteppedRoom extends Room {
  startSteps(tickRate) {
    this.setFixedTimestep(() => {
      this.step();
      this.broadcastPatch();
    }, tickRate);
    // Set before the timestep, this would start a second timer for the room's clock.
    this.patchRate = null;
  }
}
