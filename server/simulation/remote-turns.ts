import type { Game } from '../game/game.js';

/** Applies them. The field, if there is one, has them as JSON. */
export type Answers = ((state: unknown) => void) & { answers?: unknown };

/** A game's questions to its players outside the process: one for each tick. */
export class RemoteTurns {
  private question: { waiting?: Promise<void> | undefined; answers?: Answers } | undefined;
  private controller: AbortController | undefined;

  constructor(private readonly players: NonNullable<Game['remotePlayers']>) {}

  /** Undefined when the next step need not wait. */
  ask(state: unknown): Promise<void> | undefined {
    if (this.question) return this.question.waiting;
    const question: RemoteTurns['question'] = {};
    const settle = (answers: Answers): void => void Object.assign(question, { answers, waiting: undefined });
    this.controller ??= new AbortController();
    this.question = question;
    question.waiting = this.players.ask(state, this.controller.signal)?.then(settle, (error) =>
      settle(() => {
        throw error;
      }),
    );
    return question.waiting;
  }

  takeAnswers(): Answers | undefined {
    const answers = this.question?.answers;
    this.question = undefined;
    return answers;
  }

  /** Gives up any question that is out. The next step asks again. */
  abort(): void {
    if (this.question?.waiting) this.question = undefined;
    this.controller?.abort();
    this.controller = undefined;
  }
}
