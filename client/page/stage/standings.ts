import type { SnakeState } from '../../sdk/index.js';

export interface Standing {
  id: string;
  name: string;
  alive: boolean;
  score: number;
  bot?: true;
  health?: number;
  /** In a match. */
  wins?: number;
  team?: number;
}

/** Everyone in the room, with a snake or without, by team and with the leader first. */
export function standings(state: SnakeState): Standing[] {
  const all = new Map<string, Standing>();
  for (const { id, name, bot } of state.benched ?? []) all.set(id, { id, name, alive: false, score: 0, bot });
  for (const { id, name, bot, wins, team } of state.match?.players ?? []) {
    all.set(id, { id, name, alive: false, score: 0, bot, wins, team });
  }
  for (const { id, name, score, bot, health } of state.snakes) {
    all.set(id, { ...all.get(id), id, name, alive: true, score, bot, health });
  }
  return [...all.values()].sort(
    (a, b) =>
      (a.team ?? 0) - (b.team ?? 0) ||
      (b.wins ?? 0) - (a.wins ?? 0) ||
      Number(b.alive) - Number(a.alive) ||
      b.score - a.score,
  );
}
