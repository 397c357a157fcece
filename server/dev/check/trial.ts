import { SnakepitError } from '../../../shared/errors.js';
import type { Game } from '../../game/game.js';
import { findNonJson, toJson } from '../../game/plain-json.js';
import { hasOwnViews } from '../../game/sight.js';
import { chanceInView, findGenerator } from '../../game/slips.js';
import { saveState } from '../../simulation/stored-state.js';
import { GameStopped } from '../../watchdog/calls.js';
import { type Difference, differenceOf } from './difference.js';
import { type Finding, keyOf } from './finding.js';
import type { Outside } from './outside.js';
import { type Cost, costOf, Pace } from './pace.js';
import { realNow, Spy, thrownBy } from './spy.js';
import { type Action, type Opening, Table } from './table.js';

const LISTS = ['events', 'deaths', 'published', 'saves', 'scores', 'reports'] as const;
const REFUSED = { refused: true };
const FROM_OUTSIDE =
  'Look for a variable outside the state, or an object that all rooms share, and keep it in the state.';

/** What an action left behind in one room, as JSON. */
interface Outcome {
  state: string;
  effects: string;
  cost: Cost;
  wasRefused: boolean;
}

const cpuMs = (): number => {
  // A newer Node can leave out what a test runner's other threads do.
  const { threadCpuUsage = process.cpuUsage } = process as { threadCpuUsage?: typeof process.cpuUsage };
  const { user, system } = threadCpuUsage.call(process);
  return (user + system) / 1000;
};

/** Ends a trial. */
class Found extends Error {
  constructor(readonly finding: Finding | undefined) {
    super();
  }
}

/**
 * One history, played in two rooms side by side, as on one server. The second has wrong clocks, and is handed over
 * while the first stays where it is. So whatever the state doesn't hold makes them differ.
 */
export class Trial {
  readonly actions: Action[] = [];
  /** The first mistake that is not `known`. */
  finding: Finding | undefined;
  /** Undefined if `setup` threw. */
  table: Table | undefined;
  readonly spy: Spy;
  ticks = 0;
  /** The first thing that the game's sight could not place. */
  sightFault: string | undefined;
  private twin: Table | undefined;
  private readonly twinSpy: Spy;
  private readonly paces: Record<'step' | 'input', Pace>;
  private firstState = '';
  private wasHandedOver = false;

  constructor(
    private readonly game: Game,
    readonly opening: Opening,
    private readonly known: ReadonlySet<string>,
    private readonly outside: Outside,
  ) {
    this.spy = new Spy(game);
    this.twinSpy = new Spy(game, outside);
    this.paces = { step: new Pace(opening.tickRate), input: new Pace(opening.tickRate) };
  }

  /** Plays until `next` gives no more, the game ends, or a mistake shows. */
  play(next: (table: Table) => Action | undefined): this {
    this.outside.watch(() => {
      try {
        const table = this.open();
        for (let action = next(table); action && !table.isOver; action = next(table))
          if (table.allows(action)) this.act(table, action);
        this.setUpAgain();
      } catch (error) {
        if (error instanceof GameStopped) throw error;
        this.finding = error instanceof Found ? error.finding : this.blame(error);
      }
    });
    return this;
  }

  /** An error that was no refusal. If no function of the game threw it, JSON did, or `storedState`. */
  private blame(error: unknown): Finding | undefined {
    const isSeen = [this.spy, this.twinSpy].some(({ thrown }) => thrown?.error === error);
    const seen = [...this.spy.findings, ...this.twinSpy.findings];
    const findings = isSeen ? seen : [...seen, thrownBy('Writing a view, or storedState,', error)];
    return findings.find((finding) => !this.known.has(keyOf(finding)));
  }

  private report(finding: Finding | undefined): void {
    if (finding && !this.known.has(keyOf(finding))) throw new Found(finding);
  }

  private open(): Table {
    this.outside.lastRead = undefined;
    this.outside.nextAction();
    const table = new Table(this.spy.game, this.opening);
    this.table = table;
    table.simulation.onSightFault = ({ message }) => {
      this.sightFault ??= message;
    };
    this.firstState = this.inspect(table, this.spy);
    if (!this.known.has(keyOf({ kind: 'not-deterministic' }))) {
      this.twin = new Table(this.twinSpy.game, this.opening);
      this.compare(this.firstState, this.inspect(this.twin, this.twinSpy), 'state');
    }
    for (const spy of [this.spy, this.twinSpy]) spy.costs.clear();
    return table;
  }

  private act(table: Table, action: Action): void {
    const { twin, game } = this;
    const isHandOver = action.type === 'handOver';
    if (isHandOver && this.known.has(keyOf({ kind: 'not-json' }))) return;
    this.actions.push(action);
    this.outside.nextAction();
    // A game is told of a pause, so that must happen in both.
    const stays = isHandOver && twin && action.pausedSeconds === 0;
    const ticks = action.type === 'step' ? action.ticks : 1;
    const first = this.outcomeOf(table, this.spy, stays ? undefined : action, ticks);
    const second = twin && this.outcomeOf(twin, this.twinSpy, action, ticks);
    this.wasHandedOver ||= !!stays;
    if (second) {
      // A game's own `load` may number things anew. It counts if players can tell.
      if (!(game.storedState && this.wasHandedOver)) this.compare(first.state, second.state, 'state');
      this.compare(first.effects, second.effects, 'context');
    }
    if (action.type !== 'input' || game.turnBased) this.look(table, first.state);
    // A refusal leads to no tick, and may cost nothing.
    if (first.wasRefused) return;
    if (game.turnBased ? !isHandOver : action.type === 'step') this.ticks += ticks;
    const cost = second && second.cost.ms < first.cost.ms ? second.cost : first.cost;
    if (action.type === 'step' || action.type === 'input')
      this.report(this.paces[action.type].add(cost, ticks));
  }

  private outcomeOf(table: Table, spy: Spy, action: Action | undefined, ticks: number): Outcome {
    const { test } = table;
    spy.thrown = undefined;
    spy.costs.clear();
    const [start, cpuStart] = [realNow(), cpuMs()];
    const reply = action && this.attempt(table, spy, action);
    const cost = costOf(spy, ticks, table.people.size, (cpuMs() - cpuStart) / (realNow() - start) || 0);
    const state = this.inspect(table, spy);
    const lists = Object.fromEntries(LISTS.map((name) => [name, test[name].splice(0)]));
    const { result, wakeIn, locked, details } = test;
    const effects = toJson({ reply, end: result, wakeIn, lock: locked, details, ...lists });
    return { state, cost, effects, wasRefused: reply === REFUSED };
  }

  private attempt(table: Table, spy: Spy, action: Action): unknown {
    try {
      return table.apply(action);
    } catch (error) {
      if (error instanceof GameStopped) throw error;
      const { thrown } = spy;
      if (thrown && thrown.error === error ? thrown.isRefusal : error instanceof SnakepitError)
        return REFUSED;
      if (thrown?.error !== error) this.inspect(table, spy);
      throw error;
    }
  }

  /** Gives the state as JSON. */
  private inspect({ test }: Table, spy: Spy): string {
    for (const finding of spy.findings.splice(0)) this.report(finding);
    const state = saveState(this.game, test.state);
    const fault = findNonJson(state);
    if (!fault) return toJson(state);
    const mend = /one object/.test(fault)
      ? 'Keep it in one place, and its id or a copy in the other.'
      : /NaN|Infinity/.test(fault)
        ? 'Look for a division by zero or a missing field, and use null for "none".'
        : 'Use plain objects and lists, or give the game a storedState.';
    this.report({
      kind: 'not-json',
      message: `${fault}, so the room can't be stored or moved as it is. ${mend}`,
    });
    try {
      return toJson(state);
    } catch {
      throw new Found(undefined);
    }
  }

  /** Takes each member's view, as a server does after a tick. */
  private look(table: Table, state: string): void {
    const { game, twin, spy } = this;
    for (const id of hasOwnViews(game) ? [null, ...table.people.keys()] : [null]) {
      const view = table.test.viewFor(id);
      const path = findGenerator(view);
      if (path)
        this.report({ kind: 'chance-in-view', message: chanceInView(path, !!(game.view || game.viewFor)) });
      if (twin) this.compare(toJson(view), toJson(twin.test.viewFor(id)), 'view');
    }
    const change = differenceOf(state, this.inspect(table, spy), 'state');
    if (!change) return;
    const message = `A view changes ${change.path}, so the match depends on who is looking. Let view and viewFor only read: sort a copy, and draw no chance there.`;
    this.report({ kind: 'not-deterministic', message });
  }

  /** An object that all rooms share looks the same in both, but not to the next room. */
  private setUpAgain(): void {
    if (!this.twin) return;
    const { test } = new Table(this.spy.game, this.opening);
    const change = differenceOf(this.firstState, toJson(saveState(this.game, test.state)), 'state');
    if (!change) return;
    const message = `A new room starts with what an earlier match left behind: ${change.path} is ${change.other}, and was ${change.one}. Make the state's objects inside setup, or copy them with structuredClone.`;
    this.report({ kind: 'not-deterministic', message });
  }

  private compare(one: string, other: string, name: string): void {
    const difference = differenceOf(one, other, name);
    if (difference) this.report({ kind: 'not-deterministic', message: this.explain(difference) });
  }

  private explain({ path, one, other }: Difference): string {
    const { lastRead } = this.outside;
    const mend = lastRead?.startsWith('Math')
      ? 'Keep seedRandom(seed) in the state, and draw with nextRandom or randomInt.'
      : 'Count ticks with context.tick, or use context.wake in a turn-based game.';
    const cause = lastRead
      ? `The game calls ${lastRead}. ${mend}`
      : this.wasHandedOver
        ? `One of them was handed over, and lost what its stored state doesn't hold. ${this.game.storedState ? 'Let storedState save it, or build it again in load.' : FROM_OUTSIDE}`
        : FROM_OUTSIDE;
    return `The same commands made ${path} ${one} in one room, and ${other} in another. ${cause}`;
  }
}
