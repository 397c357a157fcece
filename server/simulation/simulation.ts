import type { Game, GameSetup, StepContext } from '../game/game.js';
import { type Effect, type GameCommand, Refused } from './commands.js';

const saveState = (game: Game, state: unknown): unknown =>
  game.storedState ? game.storedState.save(state) : state;

/** A stored state in the layout of this version of the game. Throws the reason if there is no way there. */
export function upgradeState(game: Game, stored: unknown, storedVersion: number): unknown {
  const version = game.version ?? 1;
  if (storedVersion === version) return stored;
  const problem = `its state is of version ${storedVersion}, and`;
  if (storedVersion > version) throw new Error(`${problem} this node's game of ${version}`);
  if (!game.migrate) throw new Error(`${problem} the game has no migrate function`);
  return saveState(game, game.migrate(stored, storedVersion));
}

/** One running game, and the only caller of its functions: commands go in, and effects come out. */
export class Simulation {
  state: unknown;
  private effects: Effect[] = [];
  private readonly context = {
    tick: 0,
    emit: (event: string, data?: unknown) => void this.effects.push({ type: 'event', event, data }),
    die: (playerId: string, details: object) => void this.effects.push({ type: 'die', playerId, details }),
  } satisfies StepContext;
  /** This tick's question to the remote players. */
  private question: { waiting?: Promise<void> | undefined; answers?: (state: unknown) => void } | undefined;
  private questions: AbortController | undefined;

  constructor(readonly game: Game) {}

  static start(game: Game, { options, tickRate, maxPlayers, seed }: GameSetup<object>): Simulation {
    const simulation = new Simulation(game);
    simulation.state = game.setup({ options, tickRate, maxPlayers, seed });
    return simulation;
  }

  /** The last tick that was played. */
  get tick(): number {
    return this.context.tick;
  }

  /** It shares the live state's objects, so encode it at once. */
  save(): { tick: number; state?: unknown } {
    return { tick: this.tick, state: saveState(this.game, this.state) };
  }

  load({ tick, state }: { tick: number; state?: unknown }): void {
    this.context.tick = tick;
    this.state = this.game.storedState ? this.game.storedState.load(state) : state;
  }

  run(command: GameCommand): void {
    const { game, state } = this;
    try {
      if (command.type === 'join') game.join?.(state, { id: command.playerId, name: command.name });
      else if (command.type === 'input') game.input?.(state, command.playerId, command.input);
      else if (command.type === 'configure') game.configure?.(state, command.setup);
      else game[command.type]?.(state, command.playerId);
    } catch (cause) {
      throw command.type === 'input' || command.type === 'configure' ? new Refused('', { cause }) : cause;
    }
  }

  /** Asks the remote players, once a tick. Undefined when the next step need not wait for them. */
  askRemotePlayers(): Promise<void> | undefined {
    if (this.question || !this.game.remotePlayers) return this.question?.waiting;
    const question: Simulation['question'] = {};
    const settle = (answers: (state: unknown) => void): void =>
      void Object.assign(question, { answers, waiting: undefined });
    this.questions ??= new AbortController();
    this.question = question;
    question.waiting = this.game.remotePlayers.ask(this.state, this.questions.signal)?.then(settle, (error) =>
      settle(() => {
        throw error;
      }),
    );
    return question.waiting;
  }

  /** Gives up any question that is out. The next step asks again. */
  pause(): void {
    if (this.question?.waiting) this.question = undefined;
    this.questions?.abort();
    this.questions = undefined;
  }

  step(): void {
    this.question?.answers?.(this.state);
    this.question = undefined;
    this.context.tick += 1;
    const result: unknown = this.game.step?.(this.state, this.context);
    if (result instanceof Promise) {
      result.catch(() => {});
      throw new TypeError('A step must not be asynchronous.');
    }
  }

  takeEffects(): Effect[] {
    const { effects } = this;
    this.effects = [];
    return effects;
  }

  view(): { tick: number } {
    const { game, state, tick } = this;
    return Object.assign({ tick }, game.view ? game.view(state) : state, { tick });
  }

  customFrame(): string | undefined {
    return this.game.customFrames?.(this.state);
  }

  replayEpisode(): number | undefined {
    return this.game.replayEpisode?.(this.state);
  }
}
