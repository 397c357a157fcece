import type { GameCommand } from './commands.js';
import type { Answers } from './remote-turns.js';

/** Hears all that a simulation is told, so that it can be told again. It throws nothing of its own. */
export interface Witness {
  /** Before the game hears it, since the game may change what it is given. */
  command(command: GameCommand): void;
  step(woke: boolean, pausedSeconds: number): void;
  /** Within a step. It applies the remote players' answers, and passes on what that throws. */
  answers(apply: Answers): void;
  /** The command or step has returned. */
  done(): void;
  threw(error: unknown): void;
  /** A test has passed the state through JSON. */
  handedOver(): void;
}
