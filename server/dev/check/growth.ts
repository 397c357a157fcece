import type { Game } from '../../game/game.js';
import { childPath } from './difference.js';
import type { Director } from './director.js';
import { Outside } from './outside.js';
import { Spy } from './spy.js';
import { type Action, type Opening, playOn, Table } from './table.js';

/** No list is taken to be without a bound before it has gained this many items, or the state this many bytes. */
const MOST_ITEMS = 10_000;
const MOST_BYTES = 4 * 1024 * 1024;
const LETTERS_PER_ITEM = 20;
/** The state is measured whenever the match has become this much longer. */
const SPACING = 1.25;
const FEWEST_RISES = 5;
const FEWEST_ACTIONS = 1000;
const WORTH_A_NOTE = 500;
/** Enough to see it grow. */
const ACTIONS_KEPT = 100;

/** The length of each list, object and text. What is inside a long one is not looked at. */
function measure(value: unknown, path: string, sizes = new Map<string, number>()): Map<string, number> {
  if (typeof value === 'string') sizes.set(path, Math.floor(value.length / LETTERS_PER_ITEM));
  if (!value || typeof value !== 'object') return sizes;
  const entries = Object.entries(value);
  sizes.set(path, entries.length);
  if (entries.length <= 200)
    for (const [key, child] of entries) measure(child, childPath(path, value, key), sizes);
  return sizes;
}

interface Trend {
  path: string;
  first: number;
  size: number;
  /** Since it last shrank. */
  rises: number;
  /** Measurements since it last rose. */
  rests: number;
}

export interface Growth {
  /** A problem if it is `certain`. Otherwise the time ran out. */
  message?: string;
  isCertain?: boolean;
  hasEnded?: boolean;
  actions: Action[];
}

/** Views cost as much as the state is large, and would be most of a long run. */
export const blinded = (game: Game): Game =>
  Object.create(game, {
    view: { value: () => ({}) },
    viewFor: { value: undefined },
    sight: { value: undefined },
    bot: { value: game.bot && (() => undefined) },
  });

/** Plays one long match, for as long as some part of the state keeps growing. */
export function watchGrowth(
  game: Game,
  opening: Opening,
  director: Director,
  hasTime: () => boolean,
): Growth {
  // The spy also keeps the rejections of an async function from ending the process.
  const spy = new Spy(blinded(game), new Outside());
  const table = new Table(spy.game, opening);
  const stateText = (): string => spy.textOf(table.test.state) ?? 'null';
  const firstBytes = stateText().length;
  const actions: Action[] = [];
  let trends = new Map<string, Trend>();
  let leader: Trend | undefined;
  for (let count = 0, due = 32; hasTime(); count++) {
    if (table.isOver) return { actions, hasEnded: true };
    const action = director.next(table);
    if (count < ACTIONS_KEPT) actions.push(action);
    playOn(table, action);
    if (count < due) continue;
    due *= SPACING;
    const text = stateText();
    trends = new Map(
      [...measure(JSON.parse(text), 'state')].map(([path, size]) => [
        path,
        follow(trends.get(path), path, size),
      ]),
    );
    const rising = [...trends.values()].filter(({ rises, rests }) => rises >= FEWEST_RISES && rests < 3);
    [leader] = rising.sort((a, b) => b.size - b.first - (a.size - a.first));
    if (!leader && count > FEWEST_ACTIONS) return { actions };
    if (
      leader?.rests !== 0 ||
      (leader.size - leader.first <= MOST_ITEMS && text.length - firstBytes <= MOST_BYTES)
    )
      continue;
    const message = `${leader.path} only grows: it has made the state ${Math.round(text.length / 1000)} kB, and a room that passes --max-room-bytes is closed. Remove what is no longer needed, or keep only the latest.`;
    return { actions, message, isCertain: true };
  }
  if (leader?.rests !== 0 || leader.size - leader.first < WORTH_A_NOTE) return { actions };
  return {
    actions,
    message: `${leader.path} was still growing when the time ran out. More seconds would tell if it has a bound.`,
  };
}

function follow(trend: Trend | undefined, path: string, size: number): Trend {
  if (!trend || size < trend.size) return { path, first: size, size, rises: 0, rests: 0 };
  return size > trend.size
    ? { ...trend, size, rises: trend.rises + 1, rests: 0 }
    : { ...trend, rests: trend.rests + 1 };
}
