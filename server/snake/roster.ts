import { rememberLeaver, welcomeBack } from './returners.js';
import type { Player, State } from './state.js';
import type { World } from './world.js';

export function newPlayer(id: string, name: string, bot: Player['bot'] = null): Player {
  return { id, name, bot, ready: false, wins: 0, session: null };
}

export function addPlayer(world: World, player: Player): void {
  const { state } = world;
  state.players.push(player);
  world.register(player);
  if (!state.match) state.benched.push(player.id);
  world.frame.entered(player.id, player.name, player.bot !== null);
}

/** Its snake goes too, with no death. */
export function removePlayer(world: World, player: Player): void {
  const { state, frame } = world;
  const snake = world.snakeById.get(player.id);
  if (snake) {
    const index = state.snakes.indexOf(snake);
    frame.removed(index, state.snakes.length);
    state.snakes.splice(index, 1);
    world.lift(snake);
  }
  const index = state.players.indexOf(player);
  if (state.match) frame.exited(index);
  else if (!snake) {
    const seat = state.benched.indexOf(player.id);
    state.benched.splice(seat, 1);
    frame.exited(seat);
  }
  state.players.splice(index, 1);
  state.readied = state.readied.filter((id) => id !== player.id);
  world.unregister(player);
}

/** In a match, tells the members of a player's `ready`, `wins` and `team`. */
export function publishStanding({ state, frame }: World, player: Player): void {
  const index = state.players.indexOf(player);
  if (player.team !== undefined) frame.team(index, player.team);
  frame.standing(index, player.ready, player.wins);
}

export function setReady(world: World, player: Player, ready: boolean): void {
  if (player.ready === ready) return;
  player.ready = ready;
  publishStanding(world, player);
}

/** Applies the joins and leaves since the last step. */
export function admit(world: World): void {
  const { state } = world;
  if (state.arrivals.length === 0 && state.departures.length === 0) return;
  state.botsAreStale = true;
  for (const id of state.departures.splice(0)) {
    const player = world.playerById.get(id);
    if (!player) continue;
    removePlayer(world, player);
    rememberLeaver(state, player);
  }
  for (const player of state.arrivals.splice(0)) {
    welcomeBack(state, player);
    addPlayer(world, player);
    if (player.wins > 0 || player.team !== undefined) publishStanding(world, player);
  }
}

export function queueRename(state: State, id: string, name: string): void {
  state.renames = [...(state.renames ?? []).filter(([other]) => other !== id), [id, name]];
}

/** Frames have no word for a new name, so a player who has no snake leaves the roster and enters it again. */
export function applyRenames(world: World): void {
  const { state, snakeById } = world;
  if (!state.renames) return;
  for (const [id, name] of state.renames) {
    const player = world.playerById.get(id);
    if (!player || snakeById.has(id)) continue;
    const { readied } = state;
    removePlayer(world, player);
    state.readied = readied;
    player.name = name;
    addPlayer(world, player);
    if (state.match) publishStanding(world, player);
  }
  state.renames = state.renames.filter(([id]) => snakeById.has(id));
  if (state.renames.length === 0) state.renames = undefined;
}
