import { copyJson } from '../../../shared/copy-json.js';

export interface Ticked {
  tick: number;
}

/**
 * Plays the tick `view.tick` on `view`, in place. It may return the inputs that the game keeps for its next tick, or
 * null if no later input can matter.
 */
export type Step = (view: Ticked, inputs: unknown[]) => unknown[] | null | undefined;

interface Guess {
  state: Ticked;
  waiting: unknown[] | null;
}

interface Sent {
  input: unknown;
  stamp: number;
  /** The stamp, unless the server has said that it came late. */
  playedAt: number;
}

/** The server's newest state, with this player's inputs that are still on their way played on top. */
export class Prediction {
  /** The server's state first, then one for each tick after it, as far as anyone has asked. */
  private guesses: Guess[];
  private sent: Sent[] = [];

  constructor(
    state: Ticked,
    public step: Step,
  ) {
    this.guesses = [{ state, waiting: [] }];
  }

  private get base(): Guess {
    return this.guesses[0] as Guess;
  }

  add(input: unknown, stamp: number): void {
    this.sent.push({ input: JSON.parse(JSON.stringify([input]))[0], stamp, playedAt: stamp });
    this.forgetFrom(stamp);
  }

  late(stamp: number, playedAt: number): void {
    // Inputs travel in order, so the late ones of a tick are its last.
    const sent = this.sent.filter((each) => each.stamp === stamp && each.playedAt === stamp).pop();
    if (!sent) return;
    sent.playedAt = playedAt;
    this.base.waiting = [];
    this.forgetFrom(0);
  }

  /** Inputs are kept for `keptTicks` after their tick, in case the server says that they came late. */
  confirm(state: Ticked, keptTicks: number): void {
    const { tick } = this.base.state;
    const waiting = this.guesses[1]?.waiting ?? [];
    this.guesses = [{ state, waiting: state.tick === tick + 1 ? waiting : [] }];
    // A room that went back to a checkpoint has lost them.
    this.sent = this.sent.filter(({ playedAt }) => state.tick >= tick && playedAt > state.tick - keptTicks);
  }

  /** Whether the next tick has inputs of this player. */
  get isBusy(): boolean {
    return this.inputsAfter(this.base).length > 0;
  }

  /** For a tick that is not before the server's. The result must not be changed. */
  at(tick: number): Ticked {
    const { guesses } = this;
    const index = tick - this.base.state.tick;
    while (guesses.length <= index) {
      const last = guesses.at(-1) as Guess;
      const state = copyJson(last.state);
      state.tick++;
      const waiting = this.step(state, copyJson(this.inputsAfter(last)));
      // The game's own step may count ticks too.
      state.tick = last.state.tick + 1;
      guesses.push({
        state: copyJson(state),
        waiting: last.waiting && waiting !== null ? (waiting ?? []) : null,
      });
    }
    return (guesses[index] as Guess).state;
  }

  forgetFrom(tick: number): void {
    this.guesses.splice(Math.max(1, tick - this.base.state.tick));
  }

  private inputsAfter({ state, waiting }: Guess): unknown[] {
    const due = this.sent.filter(({ playedAt }) => playedAt === state.tick + 1);
    return waiting ? [...waiting, ...due.map(({ input }) => input)] : [];
  }
}
