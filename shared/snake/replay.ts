import { damaged, type ReplayHeader } from '../replay/format.js';
import type { ReplayTicks } from '../replay/ticks.js';
import { applyFrame } from './frames.js';
import type { Death, SnakeState } from './state.js';

/** A game of snake that can be played from any tick. */
export interface Replay {
  header: ReplayHeader;
  /** How many ticks it holds; at least one. */
  length: number;
  /** An index outside the replay gives its first or last state. Don't change the result. */
  stateAt(index: number): SnakeState;
  deaths: { index: number; death: Death; name: string }[];
  /** It stops short: by a crash or a limit, or because it is still being recorded. */
  cut: boolean;
}

// Both in units of `weightOf`.
const KEPT_WEIGHT = 2_000_000;
const MOST_WORK = 1_000_000_000;

/** Roughly what a state costs to make and to keep. */
function weightOf({ snakes, food, match, benched }: SnakeState): number {
  const listed = food.length + (match?.players ?? benched ?? []).length;
  return snakes.reduce((sum, snake) => sum + 50 + snake.points.length, 100 + listed);
}

/** States to seek from, evenly spaced. The spacing doubles whenever they weigh too much. */
class Bookmarks {
  readonly states = new Map<number, SnakeState>();
  private spacing = 32;
  private weight = 0;

  offer(index: number, state: SnakeState): void {
    if (index % this.spacing !== 0) return;
    this.states.set(index, state);
    this.weight += weightOf(state);
    if (this.weight <= KEPT_WEIGHT) return;
    this.spacing *= 2;
    for (const [kept, keptState] of this.states) {
      if (kept % this.spacing === 0) continue;
      this.states.delete(kept);
      this.weight -= weightOf(keptState);
    }
  }
}

function advance(state: SnakeState, tick: SnakeState | string): SnakeState {
  if (typeof tick !== 'string') return tick;
  try {
    return applyFrame(state, tick);
  } catch {
    throw damaged(`tick ${state.tick + 1} cannot be read`);
  }
}

function nameOf(id: string, { snakes, match, benched }: SnakeState): string | undefined {
  const isIt = (player: { id: string }): boolean => player.id === id;
  return (snakes.find(isIt) ?? (match?.players ?? benched)?.find(isIt))?.name;
}

/** Takes ticks that were read with `snakeReplayCodec`. Throws a `ReplayError` if a frame does not fit. */
export function indexReplay({ header, ticks, cut }: ReplayTicks): Replay {
  const bookmarks = new Bookmarks();
  const deaths: Replay['deaths'] = [];
  let latest = ticks[0] as SnakeState;
  let length = 0;
  for (let work = 0; length < ticks.length && work < MOST_WORK; length++) {
    const before = latest;
    latest = advance(before, ticks[length] as SnakeState | string);
    for (const death of latest.deaths) {
      deaths.push({ index: length, death, name: nameOf(death.id, before) ?? nameOf(death.id, latest) ?? '' });
    }
    bookmarks.offer(length, latest);
    work += weightOf(latest);
  }

  let latestIndex = length - 1;
  function stateAt(asked: number): SnakeState {
    const index = Math.min(Math.max(Math.floor(asked) || 0, 0), length - 1);
    let from = index;
    while (from !== latestIndex && !bookmarks.states.has(from)) from--;
    latest = bookmarks.states.get(from) ?? latest;
    while (from < index) latest = advance(latest, ticks[++from] as SnakeState | string);
    latestIndex = index;
    return latest;
  }

  return { header, length, stateAt, deaths, cut: cut || length < ticks.length };
}
