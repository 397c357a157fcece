import type { Game } from '../game/game.js';
import { throughJson } from '../game/plain-json.js';
import { isBug } from '../node/game-faults.js';
import type { Debugger } from '../room/play/debugger.js';
import type { Room } from '../room/room.js';
import type { Command } from '../room/subscriber.js';
import { type Effect, type GameCommand, MAY_REFUSE, Refused } from '../simulation/commands.js';
import type { SavedSimulation } from '../simulation/simulation.js';
import { Arrivals, type Known } from './arrivals.js';
import { History } from './history.js';
import { Pause } from './pause.js';
import { TickWatcher } from './tick-watcher.js';
import { restartFrames } from './whole-states.js';

export type PauseReason = 'threw' | 'misfit' | 'module' | 'workbench';

export interface Snapshot {
  saved: SavedSimulation;
  wakeIn: number | null;
}

/** Unlike JSON, a clone keeps what a careless state holds, such as a Map. */
function copyOf(saved: SavedSimulation): SavedSimulation {
  try {
    return structuredClone(saved);
  } catch {
    return throughJson(saved);
  }
}

/** Pauses one room, and keeps it open when its game throws: the call is undone, and made again after the pause. */
export class RoomDebugger implements Debugger {
  /** What the game threw, while the room is paused for it. */
  thrown: { error: unknown } | undefined;
  /** An error has made someone's join fail. */
  hasTurnedAway = false;
  readonly history: History;
  readonly watcher: TickWatcher;
  private readonly reasons = new Set<PauseReason>();
  private pause: Pause | undefined;
  /** Commands that the room has acted on, and the game is yet to hear. */
  private owed: { command: GameCommand; apply(): unknown }[] = [];
  /** Set while the game is being called. */
  private call: { failure?: { error: unknown } } | undefined;
  readonly arrivals: Arrivals;
  /** Where commands go while a state and the seats are made to match. */
  private diverted: 'nowhere' | 'unseen' | undefined;
  private isStepping = false;

  constructor(
    readonly room: Room,
    rules: Game,
    private readonly onThrow: () => void,
  ) {
    this.arrivals = new Arrivals(room);
    this.history = new History(room, rules);
    this.watcher = new TickWatcher(room.loop);
  }

  get waitingMoves(): number {
    return this.pause?.waitingMoves ?? 0;
  }

  get isPaused(): boolean {
    return !!this.pause;
  }

  pauseFor(reason: PauseReason): void {
    this.reasons.add(reason);
    this.pause ??= new Pause(this.room);
  }

  goOnFrom(...reasons: PauseReason[]): void {
    for (const reason of reasons) this.reasons.delete(reason);
    if (reasons.includes('threw')) this.thrown = undefined;
    if (this.thrown || this.reasons.has('misfit')) return;
    const owed = this.owed.splice(0);
    for (const { command, apply } of owed) {
      try {
        this.run(command, apply);
      } catch {
        // The game has refused it, and its sender was answered long ago.
      }
    }
    if (owed.length > 0 && !this.thrown) this.guard(false, () => restartFrames(this.room));
    const { pause } = this;
    if (this.reasons.size > 0 || !pause) return;
    this.pause = undefined;
    pause.end();
  }

  /** In a paused room: a tick, with the moves that wait for it. In a turn-based game, the next move, bot or wake. */
  step(): void {
    const { pause, room } = this;
    if (!pause || this.thrown || this.reasons.has('misfit')) return;
    const { loop } = room;
    const { turnBased } = loop.game;
    const { tick } = loop.simulation;
    const isStill = (): boolean => loop.simulation.tick === tick && !this.thrown;
    this.isStepping = true;
    while (pause.waitingMoves > 0 && isStill()) pause.release(1);
    this.isStepping = false;
    if (turnBased && isStill()) pause.moveBots();
    if (isStill() && (!turnBased || pause.hasWake)) this.playTick(!!turnBased, 0);
  }

  snapshot(): Snapshot {
    const { simulation, clock } = this.room.loop;
    return { saved: copyOf(simulation.save()), wakeIn: clock.wakeIn };
  }

  /**
   * Goes on from another state. If it has other players than the room, `known` names them. If the rules throw, the room
   * stays as it was.
   */
  load(rules: Game, make: (present: Snapshot) => Snapshot, known?: Known[]): boolean {
    const { room, arrivals } = this;
    const { simulation, clock } = room.loop;
    const { players } = arrivals;
    const isLoaded = this.guard(true, () => {
      const { saved, wakeIn } = make(this.snapshot());
      // No two bots may get one id.
      if (saved.bots) saved.bots.ids = Math.max(saved.bots.ids, simulation.bots.saved.ids);
      clock.setWake(wakeIn);
      room.loop.load(saved);
      this.watcher.loaded();
      this.history.loaded(rules, known);
      if (known) this.catchUp(known);
      // What the rules can't show yet, they can once they have heard what they are owed.
      if (known || this.owed.length === 0) restartFrames(room);
    });
    if (!known) return isLoaded;
    if (isLoaded) this.owed = [];
    else this.diverting('nowhere', () => arrivals.matchBotSeats(players));
    if (!this.pause) room.bots.ticked();
    room.announce();
    return isLoaded;
  }

  run(command: GameCommand, apply: () => unknown): unknown {
    const mayRefuse = MAY_REFUSE.has(command.type);
    this.arrivals.note(command);
    if (this.diverted === 'unseen') {
      this.watcher.command(command);
      this.room.loop.runUnseen(command);
    }
    if (this.diverted) return undefined;
    if (!mayRefuse && (this.owed.length > 0 || this.reasons.has('misfit'))) {
      this.owed.push({ command, apply });
      return undefined;
    }
    this.watcher.command(command);
    let reply: unknown;
    let refusal: unknown;
    // A copy for each input would cost too much, and an input that throws is only refused.
    const mayUndo = !mayRefuse || !!this.room.loop.game.turnBased;
    const isDone = this.guard(mayUndo, () => {
      try {
        reply = apply();
      } catch (error) {
        refusal = error;
      }
    });
    if (refusal) {
      this.watcher.log.refusal(
        this.room.loop.simulation.tick + 1,
        'playerId' in command ? command.playerId : undefined,
        refusal,
      );
      throw refusal;
    }
    if (!isDone) this.owed.push({ command, apply });
    return reply;
  }

  due(woke: boolean, pausedSeconds: number): void {
    // A turn-based room's clock only passes positions on.
    if (this.room.loop.game.turnBased && !woke) this.room.loop.play(false, 0);
    else if (!this.pause) this.playTick(woke, pausedSeconds);
  }

  defers(playerId: string, move: Command, retry: (move: Command) => void): boolean {
    return !(this.isStepping && !this.thrown) && !!this.pause?.keep(playerId, move, retry);
  }

  observe(effects: readonly Effect[]): void {
    this.watcher.observe(effects);
    for (const effect of effects) if (effect.type === 'refused') this.caught(effect.refused);
  }

  caught(error: unknown): void {
    if (error instanceof Refused) {
      if (!isBug(error.cause)) return;
      this.hasTurnedAway ||= error.by === 'admit';
      // Only a turn-based game has a copy from before each move to go back to.
      if (this.call && this.room.loop.game.turnBased) this.call.failure ??= { error: error.cause };
      else this.failInPlace(error.cause);
    } else if (this.call) this.call.failure ??= { error };
    else {
      // If it was a newcomer's view, that one has a seat and no link.
      const stranded = [...this.room.members.byId.values()].filter(
        ({ seat, subscriber }) => !subscriber && !seat.away && !seat.isBot,
      );
      this.hasTurnedAway ||= stranded.length > 0;
      this.failInPlace(error);
      for (const member of stranded) void this.room.remove(member, 'left');
    }
  }

  private catchUp(known: Known[]): void {
    const { room, arrivals } = this;
    this.watcher.log.forgetAfter(room.loop.simulation.tick);
    this.diverting('nowhere', () => arrivals.matchBotSeats(known));
    this.diverting('unseen', () => {
      for (const command of arrivals.catchUp(known)) {
        // The game may have unseated a bot in answer to an earlier one.
        if (command.type === 'leave' || room.members.byId.has(command.playerId)) room.loop.run(command);
        if (!('moreToCome' in command)) room.bots.settle();
      }
    });
  }

  private diverting(where: 'nowhere' | 'unseen', work: () => void): void {
    this.diverted = where;
    try {
      work();
    } finally {
      this.diverted = undefined;
    }
  }

  private playTick(woke: boolean, pausedSeconds: number): void {
    const { loop } = this.room;
    this.guard(true, (present) => {
      if (woke) {
        (present as Snapshot).wakeIn ??= 0;
        loop.clock.setWake(null);
      }
      loop.play(woke, pausedSeconds);
    });
  }

  /** False if the game threw. */
  private guard(mayUndo: boolean, work: (present: Snapshot | undefined) => void): boolean {
    const { loop } = this.room;
    const outer = this.call;
    const call: NonNullable<typeof outer> = {};
    const attempt = (): void => {
      let present: Snapshot | undefined;
      this.call = call;
      try {
        present = mayUndo ? this.snapshot() : undefined;
        this.watcher.time(() => work(present));
      } catch (error) {
        call.failure ??= { error };
      } finally {
        this.call = outer;
      }
      if (call.failure && !this.thrown) this.history.threw(call.failure.error);
      if (call.failure && present) {
        loop.clock.setWake(present.wakeIn);
        this.undoTo(present.saved);
      }
    };
    if (this.pause) this.pause.during(attempt);
    else attempt();
    if (call.failure) this.fail(call.failure.error);
    return !call.failure;
  }

  private undoTo(saved: SavedSimulation): void {
    try {
      this.room.loop.load(saved);
      this.watcher.loaded();
      this.history.undone();
      restartFrames(this.room);
    } catch {
      // The rules can't show this state either. The next save sends it.
    }
  }

  /** With nothing to undo. */
  private failInPlace(error: unknown): void {
    if (!this.thrown) this.history.threw(error);
    this.fail(error);
  }

  private fail(error: unknown): void {
    if (this.thrown) return;
    this.thrown = { error };
    this.watcher.log.refusal(this.room.loop.simulation.tick + 1, undefined, error, 'threw');
    this.pauseFor('threw');
    this.onThrow();
  }
}
