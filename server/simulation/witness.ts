import type { GameCommand } from './commands.js';

/** Hears all that a simulation is told, so that it can be told again. None of its methods throws. */
export interface Witness {
  /** Before the game hears it, since the game may change what it is given. */
  command(command: GameCommand): void;
  step(woke: boolean, pausedSeconds: number): void;
  /** Within a step: `apply` writes the remote players' answers into the state, and may throw. */
  answers(apply: () => void): void;
  /** The command or step has returned. */
  done(): void;
  threw(error: unknown): void;
  /** A test has passed the state through JSON. */
  handedOver(): void;
}
