import { newMatch } from './match/progress.js';
import { publishStanding } from './roster.js';
import { removeFood, wantedFood } from './rules/food.js';
import type { World } from './world.js';

const BOARD_OPTIONS = ['mode', 'width', 'height', 'wrap', 'teams'] as const;

export function applySettings(world: World): void {
  const { state } = world;
  if (!state.nextSettings) return;
  const before = state.options;
  const { options, tickRate } = state.nextSettings;
  // A replay has one mode and one speed.
  if (options.mode !== before.mode || tickRate !== state.tickRate) state.episode++;
  Object.assign(state, { options, tickRate, nextSettings: null, botsAreStale: true });
  state.countsBest = undefined;
  if (options.mode !== before.mode) state.leavers = undefined;
  if (options.teams !== before.teams)
    for (const member of [...state.players, ...(state.leavers ?? [])]) member.team = undefined;
  if (!options.teams) state.teamPicks = state.isShuffleAsked = undefined;
  if (BOARD_OPTIONS.some((name) => before[name] !== state.options[name])) {
    startAfresh(world, before.mode === state.options.mode);
  }
  if (state.match) return;
  while (state.food.length > wantedFood(world)) removeFood(world, state.food.at(-1) as number);
}

/** A new board, on which whoever was playing or ready needs no new `ready`. */
function startAfresh(world: World, keepsScore: boolean): void {
  const { state, frame } = world;
  const eager = state.players.filter(
    ({ id, bot, ready }) =>
      bot || (state.match ? ready && !state.unreadied?.includes(id) : world.snakeById.has(id)),
  );
  state.readied = [...new Set([...eager.map(({ id }) => id), ...state.readied])];
  state.match = newMatch(state.options, state.tick, keepsScore ? state.match?.round : 0);
  state.benched = state.match ? [] : state.players.map(({ id }) => id);
  state.unreadied = state.stillUntil = undefined;
  world.clear();
  frame.reset(state.options.width, state.options.height);
  if (state.match) frame.match(state.match);
  for (const player of state.players) {
    player.ready = false;
    if (!keepsScore) player.wins = 0;
    frame.entered(player.id, player.name, player.bot !== null);
    if (player.wins > 0 || player.team !== undefined) publishStanding(world, player);
  }
}
