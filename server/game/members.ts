import { distance } from 'fastest-levenshtein';
import type { Game } from './game.js';

const MEMBERS: Record<keyof Game, 'function' | 'value'> = {
  name: 'value',
  options: 'value',
  secretOptions: 'value',
  room: 'value',
  turnBased: 'value',
  inputs: 'value',
  precision: 'value',
  leaderboards: 'value',
  queues: 'value',
  sight: 'value',
  version: 'value',
  storedState: 'value',
  remotePlayers: 'value',
  setup: 'function',
  admit: 'function',
  join: 'function',
  leave: 'function',
  away: 'function',
  back: 'function',
  ready: 'function',
  input: 'function',
  command: 'function',
  configure: 'function',
  hostStart: 'function',
  nameChanged: 'function',
  close: 'function',
  step: 'function',
  view: 'function',
  viewFor: 'function',
  bot: 'function',
  migrate: 'function',
  customFrames: 'function',
  replayEpisode: 'function',
};
const OURS = Object.keys(MEMBERS) as (keyof Game)[];

/** What boardgame.io, Colyseus, Rune and Nakama call our members, and what people guess. */
const OTHER_NAMES: Partial<Record<keyof Game, string[]>> = {
  setup: ['init', 'onCreate', 'initialState', 'matchInit'],
  admit: ['onAuth', 'matchJoinAttempt'],
  join: ['playerJoined', 'matchJoin'],
  leave: ['playerLeft', 'matchLeave'],
  away: ['onDrop', 'onDisconnect'],
  back: ['onReconnect'],
  input: ['moves', 'actions', 'onMessage', 'messages'],
  inputs: ['inputSchema'],
  close: ['onDispose', 'matchTerminate'],
  step: ['update', 'tick', 'onTick', 'onUpdate', 'matchLoop'],
  viewFor: ['playerView', 'viewForPlayer', 'privateView'],
  bot: ['ai'],
};
const IN_ROOM = { maxPlayers: ['maxClients'], tickRate: ['updatesPerSecond'], keepDays: [] };

/** What other frameworks read, and a game here does in its own functions. */
const DONE_BY_HAND: Record<string, string> = {
  minPlayers: 'Count the players in join, and start when there are enough',
  endIf: 'Call context.end(result) when the game is over',
  onEnd: 'Use the gameEnded hook',
};

function isNearMiss(given: string, ours: string): boolean {
  const [a, b] = [given.toLowerCase(), ours.toLowerCase()];
  const sorted = (word: string): string => [...word].sort().join('');
  const gap = distance(a, b);
  return a === `on${b}` || gap <= (b.length > 7 ? 2 : 1) || (gap === 2 && sorted(a) === sorted(b));
}

const roomOptionFor = (name: string): string | undefined =>
  Object.entries(IN_ROOM).find(([ours, others]) =>
    [ours, ...others].some((one) => isNearMiss(name, one)),
  )?.[0];

/** A game may be a class's instance. */
function namesIn(object: object): string[] {
  const parent = Object.getPrototypeOf(object);
  const inherited = parent && Object.getPrototypeOf(parent) ? namesIn(parent) : [];
  return [...new Set([...Object.getOwnPropertyNames(object), ...inherited])];
}

/** A game may have members of its own, so one counts only if ours, which it resembles, is missing. */
function mendFor(game: Game, name: string): string | undefined {
  const option = roomOptionFor(name);
  if (option) return option in Object(game.room) ? undefined : `Write room: { ${option}: … }`;
  if (Object.hasOwn(DONE_BY_HAND, name)) return DONE_BY_HAND[name];
  const value = Reflect.get(game, name);
  const isFunction = typeof value === 'function';
  const meant = OURS.find(
    (ours) =>
      game[ours] === undefined &&
      // `light` and `fight` are ordinary words.
      (ours !== 'sight' || 'lists' in Object(value)) &&
      (OTHER_NAMES[ours]?.includes(name) ||
        (isFunction === (MEMBERS[ours] === 'function') && isNearMiss(name, ours))),
  );
  if (meant !== 'viewFor' && meant !== 'view') return meant && `Ours is called ${meant}`;
  const call = meant === 'view' ? 'view(state)' : 'viewFor(state, playerId)';
  return `Ours is ${call}${game.view || game.viewFor ? '' : '. Until then, everyone is sent the whole state'}`;
}

/** One sentence or two for each member that was meant for the server, and that it does not read. */
export function unknownMembers(game: Game): string[] {
  const found: [string, string | undefined][] = namesIn(game)
    .filter((name) => !Object.hasOwn(MEMBERS, name))
    .map((name) => [name, mendFor(game, name)]);
  for (const name of Object.keys(game.room ?? {})) {
    if (Object.hasOwn(IN_ROOM, name)) continue;
    const option = roomOptionFor(name);
    found.push([
      `room.${name}`,
      option ? `Ours is called ${option}` : 'room has tickRate, maxPlayers and keepDays',
    ]);
  }
  if (typeof game.inputs === 'function' && !game.inputs['~standard'] && !game.input)
    found.push(['inputs', 'That is the place for a schema, and the function is called input']);
  if (typeof game.sight === 'function')
    found.push(['sight', 'Write sight: { lists, of }. Until then, everyone is sent the whole view']);
  return found.flatMap(([name, mend]) => (mend ? `The member ${name} is ignored. ${mend}.` : []));
}
