import { messageOf } from '../../../shared/errors.js';
import type { Game } from '../../game/game.js';
import { toJson } from '../../game/plain-json.js';
import { sightOf } from '../../game/sight.js';
import { isNewState, returnsState } from '../../game/slips.js';
import { isBug } from '../../node/game-faults.js';
import { MAY_REFUSE } from '../../simulation/commands.js';
import { saveState } from '../../simulation/stored-state.js';
import { brief, differenceOf } from './difference.js';
import { type Finding, placeOf } from './finding.js';
import type { Outside } from './outside.js';

const CHANGERS = [
  ...['admit', 'join', 'leave', 'away', 'back', 'ready', 'input'],
  ...['configure', 'hostStart', 'nameChanged', 'close', 'step'],
];
const READERS = ['view', 'viewFor', 'bot', 'customFrames', 'replayEpisode'];

// Taken before `Outside` replaces it.
export const realNow: () => number = performance.now.bind(performance);

export function thrownBy(name: string, error: unknown, given: unknown[] = []): Finding {
  const place = placeOf(error);
  const what = `${error instanceof Error ? `${error.name}: ` : ''}${messageOf(error)}`.replace(/\.$/, '');
  const mend =
    name === 'input'
      ? `A player sent ${brief(given[2])}. Handle that, narrow the inputs schema, or refuse it with a plain Error.`
      : name === 'bot'
        ? 'The bot makes no move then. Return undefined when it has none.'
        : MAY_REFUSE.has(name)
          ? 'Handle that case, or refuse it with a plain Error.'
          : 'That closes the room. Handle that case: to refuse a player or a move, throw in admit or input.';
  return {
    kind: 'throws',
    where: `${name} ${place}`,
    message: `${name} throws ${what}${place ? `, at ${place}` : ''}. ${mend}`,
  };
}

/** Some of the state's fields with new values, as React's setState takes them. */
const isPartOf = (result: unknown, state: unknown): boolean =>
  !!result &&
  typeof result === 'object' &&
  !Array.isArray(result) &&
  result !== state &&
  Object.keys(result).length > 0 &&
  Object.keys(result).every((key) => key in Object(state)) &&
  !Object.values(Object(state)).includes(result);

/** Stands between a simulation and a game, and sees each call: what it throws, returns, changes and costs. */
export class Spy {
  readonly game: Game;
  readonly findings: Finding[] = [];
  readonly costs = new Map<string, { ms: number; calls: number }>();
  /** What the game last threw. */
  thrown: { error: unknown; isRefusal: boolean } | undefined;
  onBug: ((bug: Finding, name: string, error: unknown) => void) | undefined;
  inputs = 0;
  acceptedInputs = 0;
  /** Functions that have returned what may be a state. The state is noted before their next calls. */
  private readonly suspects = new Set<string>();

  /** With `outside`, this is the second room. Its calls are the first one's, so what they change is not looked at. */
  constructor(
    private readonly real: Game,
    private readonly outside?: Outside,
  ) {
    this.game = Object.create(real);
    for (const name of ['setup', ...CHANGERS, ...READERS]) {
      const original = Reflect.get(real, name);
      if (typeof original === 'function')
        Object.defineProperty(this.game, name, {
          value: (...given: unknown[]) => this.call(name, original, given),
        });
    }
    const sight = sightOf(real);
    if (!sight) return;
    const of = (...given: unknown[]) => this.call('sight.of', sight.of.bind(sight) as () => unknown, given);
    Object.defineProperty(this.game, 'sight', { value: { lists: sight.lists, of } });
  }

  /** Undefined if JSON can't write it, which is found out after the action. */
  textOf(state: unknown): string | undefined {
    try {
      return toJson(saveState(this.real, state));
    } catch {
      return undefined;
    }
  }

  private call(name: string, original: (...given: unknown[]) => unknown, given: unknown[]): unknown {
    const [state] = given;
    const isNoted = !this.outside && (MAY_REFUSE.has(name) || this.suspects.has(name));
    const before = isNoted ? this.textOf(state) : undefined;
    if (name === 'input') this.inputs += 1;
    let result: unknown;
    try {
      result = this.timed(name, () => original.apply(this.real, given));
    } catch (error) {
      this.threw(name, error, given, before);
      throw error;
    }
    if (name === 'input') this.acceptedInputs += 1;
    if (typeof (result as Promise<unknown> | undefined)?.then === 'function') {
      (result as Promise<unknown>).then(undefined, () => {});
      const message = `${name} returns a promise, so its work is done at no fixed tick. Make it synchronous, and do outside work in a gameEvent hook.`;
      this.findings.push({ kind: 'not-deterministic', message });
    } else if (!this.outside && CHANGERS.includes(name) && this.isLost(name, result, state, before))
      this.findings.push({ kind: 'returns-state', where: name, message: returnsState(name) });
    return result;
  }

  private timed(name: string, work: () => unknown): unknown {
    const start = realNow();
    if (this.outside) this.outside.isOn = true;
    try {
      return work();
    } finally {
      if (this.outside) this.outside.isOn = false;
      const { ms = 0, calls = 0 } = this.costs.get(name) ?? {};
      this.costs.set(name, { ms: ms + realNow() - start, calls: calls + 1 });
    }
  }

  /** Whether the result holds a change that the state did not get. */
  private isLost(name: string, result: unknown, state: unknown, before: string | undefined): boolean {
    if (isNewState(result, state)) return this.textOf(result) !== this.textOf(state);
    if (!isPartOf(result, state)) return false;
    this.suspects.add(name);
    return (
      before !== undefined &&
      before === this.textOf(state) &&
      before !== this.textOf({ ...Object(state), ...Object(result) })
    );
  }

  private threw(name: string, error: unknown, given: unknown[], before: string | undefined): void {
    const isRefusal = MAY_REFUSE.has(name);
    this.thrown = { error, isRefusal };
    // `admit` may stumble over `data` that its own page would always send.
    if (!isRefusal || (isBug(error) && name !== 'admit')) {
      const bug = thrownBy(name, error, given);
      this.findings.push(bug);
      this.onBug?.(bug, name, error);
      return;
    }
    const after = before && this.textOf(given[0]);
    const change = after && differenceOf(before, after, 'state');
    if (!change) return;
    const place = placeOf(error);
    this.findings.push({
      kind: 'changed-then-refused',
      where: `${name} ${place}`,
      message: `${name} changes ${change.path} from ${change.one} to ${change.other}, and then refuses with ${brief(messageOf(error))}${place ? `, at ${place}` : ''}. Nothing is undone, so check first and change afterwards.`,
    });
  }
}
