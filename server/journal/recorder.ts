import { messageOf } from '../../shared/errors.js';
import { toJson } from '../game/plain-json.js';
import { type GameCommand, Refused } from '../simulation/commands.js';
import type { Answers } from '../simulation/remote-turns.js';
import type { Simulation } from '../simulation/simulation.js';
import { saveState } from '../simulation/stored-state.js';
import type { Witness } from '../simulation/witness.js';
import { changesBetween } from './changes.js';
import { writeJournal } from './file.js';
import { type Entry, type Journal, LONGEST_RUN, type Step, type Stretch, type Table } from './format.js';
import { hideSecrets } from './secrets.js';

export interface RecorderSettings {
  /** It keeps at least this much play, if that fits into `mostBytes`. */
  seconds: number;
  /** Counted as characters of JSON. */
  mostBytes: number;
  /** Ticks from one stored state to the next. Large states are further apart. */
  checkEvery: number;
}

/** A stretch as JSON text, which the game can't change and the garbage collector needn't walk. */
interface Kept {
  tick: number;
  startedAt: number;
  head: string;
  /** Once the stretch is over they are one text, a line each, which takes a third of the memory. */
  entries: string[];
  bytes: number;
}

const LONGEST_MESSAGE = 2000;
/** So that dropping the oldest stretch loses only a part. */
const FEWEST_STRETCHES = 8;
/** A minute of a turn-based game may be a single move. */
const KEPT_TURNS = 200;

/** Writes down what a simulation is told, and forgets the oldest. Nothing that goes wrong here reaches the game. */
export class Recorder implements Witness {
  private kept: Kept[] = [];
  private bytes = 0;
  private players: Map<string, string>;
  private table: Omit<Table, 'players'>;
  /** The state doesn't follow from what is kept, so the next entry begins a stretch. */
  private isAdrift = true;
  /** Why the state could not be stored. */
  private fault: { error: unknown } | undefined;
  private failure: Journal['failure'];
  private checkAt = 0;
  private running: GameCommand | undefined;
  /** The plain steps since the last entry. */
  private steps = { at: 0, count: 0 };

  constructor(
    private readonly simulation: Simulation,
    { players, ...table }: Table,
    private readonly settings: RecorderSettings,
  ) {
    this.table = table;
    this.players = new Map(players.map(({ id, name }) => [id, name]));
    simulation.witness = this;
  }

  /** The oldest tick that is kept. */
  get firstTick(): number | undefined {
    return this.kept[0]?.tick;
  }

  command(command: GameCommand): void {
    if (!this.prepare()) return;
    const { tick, wakeIn } = this.simulation;
    this.running = command;
    this.add(command, wakeIn === null ? `"at":${tick}` : `"at":${tick},"wakeIn":${wakeIn}`);
  }

  step(woke: boolean, pausedSeconds: number): void {
    if (!this.prepare()) return;
    const { tick } = this.simulation;
    if (woke || pausedSeconds > 0) this.add({ type: 'step', woke, pausedSeconds }, `"at":${tick}`);
    else {
      if (this.steps.count === LONGEST_RUN) this.endRun();
      if (this.steps.count++ === 0) this.steps.at = tick;
    }
  }

  answers(apply: Answers): void {
    const { game, state } = this.simulation;
    const isSpelledOut = apply.answers !== undefined && !!game.remotePlayers?.reapply;
    if (isSpelledOut) this.addToStep({ answers: apply.answers });
    const before = this.isRecording && !isSpelledOut && this.stateText();
    apply(state);
    const after = before && this.stateText();
    if (before && after && before !== after)
      this.addToStep({ changes: changesBetween(JSON.parse(before), JSON.parse(after)) });
  }

  handedOver(): void {
    if (this.prepare()) this.add({ type: 'handOver' }, `"at":${this.simulation.tick}`);
  }

  done(): void {
    const { running, simulation, settings } = this;
    this.running = undefined;
    if (running) this.follow(running);
    if (!this.isRecording) return;
    const { bytes, head } = this.newest;
    const isFull = bytes - head.length > settings.mostBytes / FEWEST_STRETCHES;
    if (simulation.tick >= this.checkAt || isFull) this.begin();
  }

  threw(error: unknown): void {
    this.running = undefined;
    if (!(error instanceof Refused)) this.failed(error);
    else if (this.isRecording) {
      this.push(`${this.takeBack().slice(0, -1)},"refused":true}`);
      this.done();
    }
  }

  /** The journal ends here, until the next `loaded`. */
  failed(error: unknown): void {
    if (!this.failure) this.prepare();
    this.failure ??= { tick: this.simulation.tick, message: messageOf(error).slice(0, LONGEST_MESSAGE) };
  }

  /** A debugger has replaced the state. What was kept of later ticks goes as soon as play goes on. */
  loaded(players?: Table['players']): void {
    if (players) this.players = new Map(players.map(({ id, name }) => [id, name]));
    this.isAdrift = true;
    this.fault = this.failure = undefined;
  }

  /** A copy, with any secret still in it. Throws if the state is not JSON. */
  read(): Journal {
    const { game } = this.simulation;
    if (!this.failure) this.prepare();
    if (this.fault) throw this.fault.error;
    this.endRun();
    const stretches = this.kept.map(
      ({ head, entries }): Stretch => ({
        ...JSON.parse(head),
        entries: JSON.parse(`[${entries.join().replaceAll('\n', ',')}]`),
      }),
    );
    if (!this.failure && this.newest.entries.length > 0)
      stretches.push({ ...JSON.parse(this.head(false)), entries: [] });
    return {
      game: game.name,
      gameVersion: game.version ?? 1,
      failure: this.failure && { ...this.failure },
      stretches,
    };
  }

  /** The file. `keys` are secrets that the game doesn't name. */
  text(about?: Pick<Journal, 'room' | 'takenAt'>, keys?: string[]): string {
    return writeJournal(hideSecrets({ ...about, ...this.read() }, this.simulation.game, keys));
  }

  private get newest(): Kept {
    return this.kept[this.kept.length - 1] as Kept;
  }

  private get isRecording(): boolean {
    return !this.isAdrift && !this.failure && !this.fault;
  }

  /** False if nothing can be written down now. */
  private prepare(): boolean {
    if (this.fault && !this.failure && this.simulation.tick >= this.checkAt) this.loaded();
    if (this.isAdrift) {
      this.isAdrift = false;
      this.forgetFrom(this.simulation.tick);
      this.begin(this.kept.length > 0);
    }
    return this.isRecording;
  }

  private begin(isLoaded = false): void {
    const { seconds, mostBytes, checkEvery } = this.settings;
    const { tick, game } = this.simulation;
    const head = this.attempt(() => this.head(isLoaded));
    if (head === undefined) return;
    const now = performance.now();
    this.endRun();
    const ended = this.kept.at(-1);
    if (ended?.entries.length) ended.entries = [ended.entries.join('\n')];
    this.kept.push({ tick, startedAt: now, head, entries: [], bytes: head.length });
    this.bytes += head.length;
    // The states of all the time that is kept may take a quarter of the bytes.
    const ticks = game.turnBased ? KEPT_TURNS : seconds * this.table.tickRate;
    this.checkAt = tick + Math.max(checkEvery, Math.min(ticks, (4 * ticks * head.length) / mostBytes) || 0);
    // A paused room's last minute is a minute of ticks.
    const covers = (kept: Kept): boolean =>
      now - kept.startedAt >= seconds * 1000 && tick - kept.tick >= ticks;
    while (this.kept.length > 2 && covers(this.kept[1] as Kept)) this.dropOldest();
    this.fit();
  }

  private head(isLoaded: boolean): string {
    const { simulation, table } = this;
    const players = [...this.players].map(([id, name]) => ({ id, name }));
    const { wakeIn } = simulation;
    return toJson({ ...table, players, wakeIn, isLoaded: isLoaded || undefined, saved: simulation.save() });
  }

  private stateText(): string | undefined {
    return this.attempt(() => toJson(saveState(this.simulation.game, this.simulation.state)));
  }

  private add(entry: object, when: string): void {
    this.endRun();
    const text = this.attempt(() => JSON.stringify(entry));
    if (text) this.push(`{${when},${text.slice(1)}`);
  }

  /** To the step that is under way. */
  private addToStep(fields: Partial<Step>): void {
    if (!this.isRecording) return;
    let step: object = { type: 'step' };
    if (this.steps.count > 0) this.steps.count -= 1;
    else step = { ...JSON.parse(this.takeBack()), at: undefined };
    this.add({ ...step, ...fields }, `"at":${this.simulation.tick}`);
  }

  private endRun(): void {
    const { at, count } = this.steps;
    this.steps.count = 0;
    if (count > 0) this.push(`{"at":${at},"type":"step"${count > 1 ? `,"count":${count}` : ''}}`);
  }

  private push(text: string): void {
    const { newest } = this;
    newest.entries.push(text);
    newest.bytes += text.length;
    this.bytes += text.length;
    this.fit();
  }

  private takeBack(): string {
    const text = this.newest.entries.pop() as string;
    this.newest.bytes -= text.length;
    this.bytes -= text.length;
    return text;
  }

  private fit(): void {
    while (this.bytes > this.settings.mostBytes && this.kept.length > 1) this.dropOldest();
  }

  private dropOldest(): void {
    this.bytes -= (this.kept.shift() as Kept).bytes;
  }

  private forgetFrom(tick: number): void {
    this.endRun();
    while (this.kept.length > 0 && this.newest.tick >= tick) this.bytes -= (this.kept.pop() as Kept).bytes;
    const last = this.kept.at(-1);
    if (!last) return;
    last.entries = last.entries.flatMap((lines) => lines.split('\n'));
    while (last.entries.length > 0) {
      const entry: Entry = JSON.parse(this.takeBack());
      if (entry.at >= tick) continue;
      if (entry.type === 'step' && entry.count) entry.count = Math.min(entry.count, tick - entry.at);
      this.push(toJson(entry));
      break;
    }
  }

  private follow(command: GameCommand): void {
    if (command.type === 'join' || command.type === 'nameChanged')
      this.players.set(command.playerId, command.name);
    else if (command.type === 'leave') this.players.delete(command.playerId);
    else if (command.type === 'configure') this.table = command.setup;
  }

  /** What JSON can't write leaves a gap, so the journal starts afresh a little later. */
  private attempt(write: () => string): string | undefined {
    try {
      return write();
    } catch (error) {
      this.fault = { error };
      this.checkAt = this.simulation.tick + this.settings.checkEvery;
      this.kept = [];
      this.bytes = this.steps.count = 0;
      return undefined;
    }
  }
}
