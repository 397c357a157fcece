import { messageOf, SnakepitError } from '../../shared/errors.js';
import type { Game, GameSetup } from '../game/game.js';
import { checkRoomOptions } from '../game/room-options.js';
import type { Room } from '../room/room.js';
import { Simulation } from '../simulation/simulation.js';
import { upgradeState } from '../simulation/stored-state.js';
import type { Known } from './arrivals.js';
import { misfitOf, needForNewRoom } from './fit.js';
import { RoomDebugger, type Snapshot } from './room-debugger.js';

/** A room that follows its game's rules as they are saved. */
export class LiveRoom {
  readonly debugger: RoomDebugger;
  misfit: { reason: string; mayGoOn: boolean } | undefined;
  /** Undefined if the module exports this game no longer. */
  private newest: Game | undefined;

  constructor(
    readonly room: Room,
    /** The last rules that its state was fit for. */
    public rules: Game,
    onThrow: () => void,
  ) {
    this.newest = rules;
    this.debugger = new RoomDebugger(room, rules, onThrow);
  }

  /** Call it when the room's game has become `next`. */
  follow(next: Game | undefined): void {
    this.newest = next;
    this.misfit = this.misfitWith(next);
    if (this.misfit) this.debugger.pauseFor('misfit');
    else this.goOn();
    this.debugger.goOnFrom('module');
  }

  /** With the state that it has. */
  goOn(): void {
    const { newest, rules } = this;
    if (!newest || this.misfit?.mayGoOn === false) return;
    this.misfit = this.debugger.thrown = undefined;
    const isLoaded = this.debugger.load(newest, ({ saved, wakeIn }) => {
      const state = upgradeState(newest, saved.state, rules.version ?? 1);
      return { saved: { ...saved, state }, wakeIn };
    });
    if (isLoaded) this.resume(newest);
  }

  /** From a state that `rules` made, with these players in it. */
  goOnFrom({ saved, wakeIn }: Snapshot, rules: Game, known: Known[]): void {
    const { newest } = this;
    const need = newest ? needForNewRoom(rules, newest) : this.misfit?.reason;
    if (!newest || need) throw new SnakepitError('bad-request', need as string);
    const state = upgradeState(newest, saved.state, rules.version ?? 1);
    const setup = this.setupFor(newest);
    const reason = setup && misfitOf(state, rules, newest, setup);
    if (reason) throw new SnakepitError('bad-request', `That tick doesn't fit the saved rules: ${reason}`);
    this.misfit = this.debugger.thrown = undefined;
    if (this.debugger.load(newest, () => ({ saved: { ...saved, state }, wakeIn }), known))
      this.resume(newest);
  }

  /** A new match for the same seats. False if that takes a new room, and this one was closed. */
  startAfresh(): boolean {
    const { room, newest } = this;
    const setup = newest && !needForNewRoom(this.rules, newest) && this.setupFor(newest);
    if (!newest || !setup) {
      void room.close('closed', 'The rules have changed. Join again.');
      return false;
    }
    this.misfit = this.debugger.thrown = undefined;
    const start = () => ({ saved: Simulation.start(newest, setup).save(), wakeIn: null });
    if (!this.debugger.load(newest, start, [])) return true;
    room.setOptions({ common: room.common, own: setup.options, seed: setup.seed, given: room.given });
    this.resume(newest);
    return true;
  }

  private resume(rules: Game): void {
    this.rules = rules;
    this.debugger.goOnFrom('threw', 'misfit');
  }

  /** Undefined if the rules take the room's options no longer. */
  private setupFor(game: Game): GameSetup<object> | undefined {
    const { given, common, match, kind, held } = this.room;
    const rematch = held.record && { players: held.record.people.length + held.record.bots.length };
    try {
      const { own, seed } = checkRoomOptions({ ...given, game: game.name }, new Map([[game.name, game]]));
      return { ...common, options: own, seed, match, rematch, quickPlay: kind === 'quickPlay' };
    } catch {
      return undefined;
    }
  }

  private misfitWith(next: Game | undefined): LiveRoom['misfit'] {
    const { rules } = this;
    if (!next) return { reason: `There is no game "${rules.name}" any more.`, mayGoOn: false };
    const need = needForNewRoom(rules, next);
    if (need) return { reason: need, mayGoOn: false };
    try {
      const state = upgradeState(next, this.debugger.snapshot().saved.state, rules.version ?? 1);
      const setup = this.setupFor(next);
      const reason = setup && misfitOf(state, rules, next, setup);
      return reason ? { reason, mayGoOn: true } : undefined;
    } catch (error) {
      return { reason: `The running match can't be carried over: ${messageOf(error)}.`, mayGoOn: false };
    }
  }
}
