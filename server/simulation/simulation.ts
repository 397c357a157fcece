import { SnakepitError } from '../../shared/errors.js';
import type { Area, SightFault, SightLists } from '../../shared/sight/area.js';
import { Scene } from '../../shared/sight/scene.js';
import { check } from '../game/check.js';
import type { GameContext, InputContext, StepContext } from '../game/context.js';
import type { Game, GameSetup } from '../game/game.js';
import { fieldsOf, throughJson, toJson } from '../game/plain-json.js';
import { checkArea, hasOwnViews, sightOf } from '../game/sight.js';
import { isNewState } from '../game/slips.js';
import { CallWatch, GameStopped } from '../watchdog/calls.js';
import { BotMinds, type SavedBots } from './bot-minds.js';
import {
  type BotSeating,
  type Effect,
  type GameCommand,
  gameIsLocked,
  MAY_REFUSE,
  type PlayerInput,
  Refused,
} from './commands.js';
import { effectFunctions } from './effects.js';
import { type HeldInput, HeldInputs } from './held-inputs.js';
import { RemoteTurns } from './remote-turns.js';
import { loadState, saveState } from './stored-state.js';
import type { Witness } from './witness.js';

const OLDEST_SEEN_SECONDS = 0.3;

export interface SavedSimulation {
  tick: number;
  state?: unknown;
  held?: HeldInput[] | undefined;
  isGameLocked?: boolean | undefined;
  ending?: { result?: unknown } | undefined;
  bots?: SavedBots | undefined;
  details?: unknown;
}

/** Hears of a game's function that returned a promise. */
export type OnPromise = (name: string, promise: PromiseLike<unknown>) => void;

const isPromise = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';

const ignore = (): void => {};

/** One running game, and the only caller of its functions: commands go in, and effects come out. */
export class Simulation {
  state: unknown;
  /** The last tick that was played. */
  tick = 0;
  isLocked = false;
  /** Seconds until the pending wake. Whoever keeps the time brings it up to date before each call. */
  wakeIn: number | null = null;
  ending: SavedSimulation['ending'];
  /** What the game last gave to `describe`. */
  details: unknown;
  /** A function that has returned a new state, in vain. Whoever tells of it clears this. */
  stateReturnedBy: string | undefined;
  bots = BotMinds.start(0);
  /** The bots that the game wants seated or unseated. A `BotDriver` takes them from here. */
  readonly seatings: BotSeating[] = [];
  witness: Witness | undefined;
  onSightFault: (fault: SightFault) => void = ignore;
  private effects: Effect[] = [];
  /** What the running function has asked for. It counts once that has returned. */
  private readonly asked: Effect[] = [];
  private readonly functions: Omit<GameContext, 'tick' | 'wakeIn'>;
  private held: HeldInputs | undefined;
  private readonly remote: RemoteTurns | undefined;
  private replied: unknown;
  private readonly reply = (value: unknown): void => {
    this.replied = value === undefined ? undefined : throughJson(value);
  };

  constructor(
    readonly game: Game,
    public tickRate: number,
    private readonly onPromise?: OnPromise,
    /** Every call of the game's code goes through it. */
    readonly watch = new CallWatch(game.name),
  ) {
    const nextBotId = (): string =>
      this.bots.nextId(this.asked.filter(({ type }) => type === 'addBot').length);
    this.functions = effectFunctions((effect) => void this.asked.push(effect), game, nextBotId);
    this.remote = game.remotePlayers && new RemoteTurns(game.remotePlayers);
  }

  static start(
    game: Game,
    { options, tickRate, maxPlayers, seed, match, quickPlay, rematch }: GameSetup<object>,
    onPromise?: OnPromise,
    watch?: CallWatch,
  ): Simulation {
    const simulation = new Simulation(game, tickRate, onPromise, watch);
    simulation.bots = BotMinds.start(seed);
    const setup: GameSetup<object> = { options, tickRate, maxPlayers, seed };
    if (rematch) setup.rematch = { ...rematch };
    if (quickPlay) setup.quickPlay = true;
    if (match) setup.match = { queue: match.queue, teams: [...match.teams] };
    simulation.state = simulation.read('setup', () => game.setup(setup));
    return simulation;
  }

  /** It shares the live state's objects, so encode it at once. */
  save(): SavedSimulation {
    const { tick, ending, details } = this;
    const state = saveState(this.game, this.state, this.watch);
    const bots = this.game.bot || this.bots.saved.hasSeated ? this.bots.saved : undefined;
    return {
      tick,
      state,
      held: this.held?.all,
      isGameLocked: this.isLocked || undefined,
      ending,
      bots,
      details,
    };
  }

  load({ tick, state, held, isGameLocked = false, ending, bots, details }: SavedSimulation): void {
    Object.assign(this, {
      tick,
      ending,
      details,
      isLocked: isGameLocked,
      state: loadState(this.game, state, this.watch),
    });
    this.asked.length = this.effects.length = this.seatings.length = 0;
    this.bots = BotMinds.load(bots);
    this.held = held && new HeldInputs();
    for (const input of held ?? []) this.held?.add(input);
  }

  /** Returns the game's reply. In a turn-based game, a tick follows. */
  run(command: GameCommand): unknown {
    const { witness } = this;
    witness?.command(command);
    try {
      const reply = this.runCommand(command);
      witness?.done();
      return reply;
    } catch (error) {
      witness?.threw(error);
      throw error;
    }
  }

  private runCommand(command: GameCommand): unknown {
    this.replied = undefined;
    if (this.ending && !MAY_REFUSE.has(command.type)) return undefined;
    if (!this.attempt(command) || command.type === 'admit' || command.type === 'close') return undefined;
    if (command.type === 'join' && command.moreToCome) return undefined;
    // The last state needs a tick to travel in, and a game's own codec has a frame only for a step.
    if (this.ending && !this.game.customFrames) this.tick += 1;
    else if (this.game.turnBased) this.playStep(false, 0);
    return this.replied;
  }

  /** Asks the remote players, once a tick. Undefined when the next step need not wait for them. */
  askRemotePlayers(): Promise<void> | undefined {
    const { remote } = this;
    if (this.ending || !remote) return undefined;
    return this.watch.run('remotePlayers.ask', () => remote.ask(this.state));
  }

  /** Gives up any question to the remote players. The next step asks again. */
  pause(): void {
    this.remote?.abort();
  }

  async dismissRemotePlayers(): Promise<void> {
    await this.watch.run('remotePlayers.dismiss', () => this.game.remotePlayers?.dismiss?.(this.state));
  }

  /** With `answer`, that stands in for the remote players. */
  step(woke = false, pausedSeconds = 0, answer = this.remote?.takeAnswers()): void {
    if (this.ending) return;
    const { witness } = this;
    witness?.step(woke, pausedSeconds);
    try {
      this.playStep(woke, pausedSeconds, answer);
      witness?.done();
    } catch (error) {
      witness?.threw(error);
      throw error;
    }
  }

  private playStep(woke: boolean, pausedSeconds: number, answer?: (state: unknown) => void): void {
    if (this.ending) return;
    for (const input of this.held?.take(this.tick + 1) ?? []) this.applyHeld(input);
    if (answer)
      this.watch.run('remotePlayers.ask', () =>
        this.witness ? this.witness.answers(answer) : answer(this.state),
      );
    if (this.ending && this.game.customFrames) return;
    this.tick += 1;
    if (this.ending) return;
    const context = this.context<StepContext>();
    context.woke = woke;
    context.pausedSeconds = pausedSeconds;
    this.change('step', () => this.game.step?.(this.state, context));
    this.acceptAsked();
  }

  takeEffects(): Effect[] {
    const { effects } = this;
    if (effects.length === 0) return [];
    this.effects = [];
    return effects;
  }

  get sightLists(): SightLists | undefined {
    const sight = sightOf(this.game);
    return sight && { names: sight.lists, onFault: this.onSightFault };
  }

  /** What all members see, but with the whole of sight's lists. A `Scene` gives a member's part. */
  view(): { tick: number } {
    const { game, state, tick } = this;
    const common = game.view ? this.read('view', () => game.view?.(state)) : game.viewFor ? undefined : state;
    // First among the keys, and never the game's own. A spread, unlike an assignment, keeps a key named __proto__.
    return Object.assign({ tick, ...fieldsOf(common) }, { tick });
  }

  /** What one member alone sees. */
  viewFor(playerId: string | null): object | undefined {
    const own = fieldsOf(this.read('viewFor', () => this.game.viewFor?.(this.state, playerId)));
    return own && 'tick' in own ? { ...own, tick: this.tick } : own;
  }

  /** Where one member sees sight's lists. */
  areaOf(playerId: string | null): Area | undefined {
    const sight = sightOf(this.game);
    const area = sight && this.read('sight.of', () => sight.of(this.state, playerId));
    return area ? checkArea(area, this.onSightFault) : undefined;
  }

  /** Gives what each player would be sent of the present state, as JSON text. */
  viewTexts(): (playerId: string) => string {
    const scene = new Scene(this);
    if (hasOwnViews(this.game)) return (playerId) => toJson(scene.viewOf(playerId));
    const text = toJson(scene.common);
    return () => text;
  }

  /** The input that the game's `bot` chooses for a seat that it plays, as it would come over a link. */
  askBot(playerId: string, view: { tick: number }, options: object): unknown {
    return this.bots.think(playerId, (mind) => {
      const input = this.watch.run('bot', () => this.game.bot?.(view, playerId, { ...mind, options }));
      if (!isPromise(input)) return input === undefined ? undefined : throughJson(input);
      input.then(undefined, () => {});
      throw new TypeError('bot must be synchronous.');
    });
  }

  customFrame(): string {
    return this.read('customFrames', () => this.game.customFrames?.(this.state)) ?? '';
  }

  replayEpisode(): number | undefined {
    return this.read('replayEpisode', () => this.game.replayEpisode?.(this.state));
  }

  /** False if it was an input that now waits for its tick. */
  private attempt(command: GameCommand): boolean {
    try {
      if (this.ending) throw new SnakepitError('room-closed', 'The game has ended.');
      if (command.type === 'input' && this.hold(command)) return false;
      const result = this.change(command.type, () => this.call(command));
      // Its verdict would come too late, and letting everyone in is the worse mistake.
      if (command.type === 'admit' && isPromise(result)) throw new TypeError('admit must be synchronous.');
    } catch (error) {
      this.asked.length = 0;
      throw MAY_REFUSE.has(command.type) && !(error instanceof GameStopped)
        ? new Refused(command.type, error)
        : error;
    }
    if (command.type === 'configure') this.tickRate = command.setup.tickRate;
    this.acceptAsked();
    return true;
  }

  private call(command: GameCommand): unknown {
    const { game, state, tick, reply } = this;
    const context = this.context<InputContext>();
    switch (command.type) {
      case 'input': {
        const input = game.inputs?.['~standard'] ? check(game.inputs, command.input) : command.input;
        const oldest = tick - OLDEST_SEEN_SECONDS * this.tickRate;
        context.reply = reply;
        context.isHost = !!command.isHost;
        context.seenTick = Math.max(0, oldest, Math.min(command.seenTick ?? tick, tick));
        return game.input?.(state, command.playerId, input, context);
      }
      case 'admit':
      case 'join': {
        const { playerId: id, name, user, account, data, team, isBot = false, level } = command;
        if (command.type === 'admit' && this.isLocked && !command.ignoresLock) throw gameIsLocked();
        if (command.type === 'join' && isBot) this.bots.seat(id, level);
        return game[command.type]?.(
          state,
          { id, name },
          { ...context, user, account, data, team, isBot, level },
        );
      }
      case 'leave':
        this.held?.forget(command.playerId);
        this.bots.forget(command.playerId);
        return game.leave?.(state, command.playerId, { ...context, reason: command.reason });
      case 'back':
        this.bots.standIn(command.playerId, false);
        return game.back?.(state, command.playerId, context);
      case 'command':
        return game.command?.(state, command.value, { ...context, reply });
      case 'configure':
        return game.configure?.(state, command.setup, context);
      case 'hostStart':
      case 'close':
        return game[command.type]?.(state, context);
      case 'nameChanged':
        return game.nameChanged?.(state, command.playerId, command.name, context);
      default:
        return game[command.type]?.(state, command.playerId, context);
    }
  }

  /** The caller sets the rest. Every tick and input makes one, and a spread would take several times as long. */
  private context<Full extends GameContext>(): { -readonly [Name in keyof Full]: Full[Name] } {
    const { emit, die, publish, lock, wake, end, save, score, report } = this.functions;
    const { addBot, removeBot, standIn, describe } = this.functions;
    return {
      emit,
      die,
      publish,
      lock,
      wake,
      end,
      save,
      score,
      report,
      addBot,
      removeBot,
      standIn,
      describe,
      tick: this.tick,
      wakeIn: this.wakeIn,
    } as Full;
  }

  private hold({ playerId, input, tick, seenTick = this.tick, isHost }: PlayerInput): boolean {
    if (tick === undefined || tick <= this.tick) return false;
    if (!Number.isInteger(tick)) throw new SnakepitError('bad-request', 'tick: must be a whole number');
    if (tick > this.tick + this.tickRate)
      throw new SnakepitError(
        'bad-request',
        `Tick ${tick} is more than a second ahead of tick ${this.tick}.`,
      );
    if (this.game.turnBased) return false;
    this.held ??= new HeldInputs();
    this.held.add({ playerId, input, tick, seenTick, ...(isHost && { isHost }) });
    return true;
  }

  private applyHeld({ playerId, input, seenTick, isHost }: HeldInput): void {
    try {
      this.attempt({ type: 'input', playerId, input, seenTick, isHost });
    } catch (refused) {
      if (refused instanceof GameStopped) throw refused;
      this.effects.push({ type: 'refused', playerId, refused: refused as Refused });
    }
  }

  private acceptAsked(): void {
    if (this.asked.length === 0) return;
    for (const effect of this.asked) {
      if (effect.type === 'lock') {
        if (this.isLocked === effect.isLocked) continue;
        this.isLocked = effect.isLocked;
      } else if (effect.type === 'wake') this.wakeIn = effect.seconds;
      else if (effect.type === 'end') {
        if (this.ending) continue;
        this.ending = { result: effect.result };
      } else if (effect.type === 'describe') this.details = JSON.parse(effect.details) ?? undefined;
      else if (effect.type === 'standIn') this.bots.standIn(effect.playerId, effect.isOn);
      else if (effect.type === 'addBot' || effect.type === 'removeBot') {
        if (effect.type === 'addBot') this.bots.takeId(effect.playerId);
        this.seatings.push(effect);
      }
      this.effects.push(effect);
    }
    this.asked.length = 0;
  }

  /** For a function that changes the state in place. */
  private change(name: string, call: () => unknown): unknown {
    const result = this.read(name, call);
    if (isNewState(result, this.state)) this.stateReturnedBy = name;
    return result;
  }

  private read<Result>(name: string, call: () => Result): Result {
    const result = this.watch.run(name, call);
    if (isPromise(result)) this.onPromise?.(name, result);
    return result;
  }
}
