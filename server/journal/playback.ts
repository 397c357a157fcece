import { messageOf } from '../../shared/errors.js';
import { Scene } from '../../shared/sight/scene.js';
import type { Game } from '../game/game.js';
import { throughJson, toJson } from '../game/plain-json.js';
import { isBug } from '../node/game-faults.js';
import { BotMinds } from '../simulation/bot-minds.js';
import { type Effect, type GameCommand, Refused } from '../simulation/commands.js';
import { type SavedSimulation, Simulation } from '../simulation/simulation.js';
import { loadState, saveState, upgradeState } from '../simulation/stored-state.js';
import { applyChanges, changesBetween, valueAt } from './changes.js';
import type { Change, Entry, Journal, Step, Stretch, Table } from './format.js';
import { hasSecretMark } from './secrets.js';

const LONGEST_VALUE = 120;

/** What one call of `Playback.next` did. */
export interface Played {
  /** Undefined where a stored state was reached. */
  entry?: Entry;
  effects: Effect[];
  /** What the game threw to refuse the command. */
  refusal?: { error: unknown };
  /** A sentence on how the game has left the journal's course. It names the tick. */
  difference?: string | undefined;
}

function shown(value: unknown): string {
  const text = JSON.stringify(value) ?? 'missing';
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
}

/** The game's part. A bot's moves are in the journal as inputs, so its mind is not run again. */
const compared = ({ tick, state, isGameLocked, ending }: SavedSimulation): unknown =>
  throughJson({ tick, ending, state, isGameLocked });

/** Tells a game again what a journal says that it was told, a command or a tick at a time. */
export class Playback {
  readonly simulation: Simulation;
  /** The seats and options as they are now. */
  table: Table;
  private stretchIndex: number;
  private entryIndex = 0;
  /** How many of a run of steps have been played. */
  private stepIndex = 0;
  private hasShownLast = false;
  /** The last tick at which the state was known to be the journal's. */
  private agreedAt = 0;

  /** It starts from the last stored state at or before `fromTick`, or else from the first. */
  constructor(
    private readonly game: Game,
    private readonly journal: Journal,
    fromTick = 0,
  ) {
    if (game.name !== journal.game)
      throw new Error(`This journal is of the game "${journal.game}", not of "${game.name}".`);
    // Several may be of one tick, with commands between them.
    const ticks = journal.stretches.map(({ saved }) => saved.tick);
    this.stretchIndex = Math.max(0, ticks.indexOf(ticks.findLast((tick) => tick <= fromTick) ?? -1));
    this.simulation = new Simulation(game, this.stretch.tickRate);
    this.table = this.load();
  }

  /** Whether `next` would reach a stored state, and play nothing. */
  get isAtCheck(): boolean {
    return !this.stretch.entries[this.entryIndex] && this.stretchIndex < this.journal.stretches.length - 1;
  }

  /** Undefined at the end. Throws what the game throws, unless that only refuses a command. */
  next(): Played | undefined {
    if (this.isAtCheck) return { effects: [], difference: this.reachStored() };
    const { entries } = this.stretch;
    const entry = entries[this.entryIndex];
    if (!entry) return void this.showLast();
    if (entry.type !== 'step' || ++this.stepIndex >= (entry.count ?? 1)) {
      this.entryIndex += 1;
      this.stepIndex = 0;
    }
    const played = this.play(entry);
    const isFailing = !!this.journal.failure && !entries[this.entryIndex] && !this.isAtCheck;
    if (!isFailing) return played;
    // A mended game may refuse what it failed on, but not with another bug.
    const refused = played.effects.flatMap((effect) =>
      effect.type === 'refused' ? [effect.refused.cause] : [],
    );
    for (const error of played.refusal ? [played.refusal.error] : refused) if (isBug(error)) throw error;
    return { ...played, difference: undefined };
  }

  private get stretch(): Stretch {
    return this.journal.stretches[this.stretchIndex] as Stretch;
  }

  private storedState(): SavedSimulation {
    const saved = throughJson(this.stretch.saved);
    try {
      return { ...saved, state: upgradeState(this.game, saved.state, this.journal.gameVersion) };
    } catch (error) {
      throw new Error(`This journal doesn't fit the game: ${messageOf(error)}.`, { cause: error });
    }
  }

  private load(): Table {
    const { options, tickRate, maxPlayers, players, wakeIn, saved } = this.stretch;
    this.simulation.load(this.storedState());
    Object.assign(this.simulation, { wakeIn, tickRate });
    this.agreedAt = saved.tick;
    return { options, tickRate, maxPlayers, players };
  }

  private reachStored(): string | undefined {
    const { simulation, agreedAt } = this;
    this.stretchIndex += 1;
    this.entryIndex = 0;
    if (this.stretch.isLoaded) {
      this.table = this.load();
      return undefined;
    }
    const stored = this.storedState();
    const [then, now] = [compared(stored), compared(simulation.save())];
    const isShown = ([path, value]: Change): boolean =>
      !this.journal.secrets || !(hasSecretMark(value) || hasSecretMark(valueAt(then, path)));
    const [path, value] = changesBetween(then, now).find(isShown) ?? [];
    if (!path) {
      this.agreedAt = stored.tick;
      simulation.bots = BotMinds.load(stored.bots);
      simulation.wakeIn = this.stretch.wakeIn;
      return undefined;
    }
    const place = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${key}`)).join('');
    return (
      `At tick ${stored.tick} the state is not the journal's: ${place.slice(1)} is ${shown(value)}, ` +
      `and was ${shown(valueAt(then, path))}. They last agreed at tick ${agreedAt}.`
    );
  }

  private play(entry: Entry): Played {
    const { simulation } = this;
    const { at, wakeIn = null, refused = false, ...told } = throughJson(entry);
    const played: Played = { entry, effects: [] };
    if (told.type !== 'handOver') simulation.wakeIn = wakeIn;
    try {
      if (told.type === 'handOver') simulation.load(throughJson(simulation.save()));
      else if (told.type === 'step') this.step(told);
      else {
        simulation.run(told);
        this.follow(entry as GameCommand);
      }
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      played.refusal = { error: error.cause };
    }
    // The bots that the game asks for come and go by entries of their own.
    simulation.seatings.length = 0;
    played.effects = simulation.takeEffects();
    if (refused === !!played.refusal) return played;
    const what = `${told.type}${'playerId' in told ? ` of ${told.playerId}` : ''}`;
    played.difference = played.refusal
      ? `After tick ${at} the game refuses the ${what}, which it took in the journal: ${messageOf(played.refusal.error)}`
      : `After tick ${at} the game takes the ${what}, which it refused in the journal.`;
    return played;
  }

  private step({ woke, pausedSeconds, answers, changes }: Step): void {
    const { simulation, game } = this;
    simulation.step(woke, pausedSeconds, (state) => {
      if (answers !== undefined) game.remotePlayers?.reapply?.(state, answers);
      if (changes) simulation.state = loadState(game, applyChanges(saveState(game, state), changes));
    });
  }

  private follow(command: GameCommand): void {
    const { table } = this;
    if (command.type === 'configure') this.table = { ...table, ...command.setup };
    if (command.type !== 'join' && command.type !== 'leave' && command.type !== 'nameChanged') return;
    const names = new Map(table.players.map(({ id, name }) => [id, name]));
    if (command.type === 'leave') names.delete(command.playerId);
    else names.set(command.playerId, command.name);
    this.table = { ...table, players: [...names].map(([id, name]) => ({ id, name })) };
  }

  /** A game may have failed in what its room does with a new state. */
  private showLast(): void {
    const { simulation, journal, table } = this;
    if (!journal.failure || this.hasShownLast) return;
    this.hasShownLast = true;
    const view = simulation.view();
    toJson(view);
    const scene = new Scene(simulation, view);
    for (const id of [...table.players.map(({ id }) => id), null]) toJson(scene.ownOf(id));
    simulation.customFrame();
    simulation.replayEpisode();
    toJson(simulation.save());
  }
}
