// One who leaves and comes back has a new seat and a new id, but the same account.
import type { Player, State } from './state.js';

const MOST_REMEMBERED = 100;

export function rememberLeaver(state: State, { account, wins, team }: Player): void {
  if (!account || wins === 0) return;
  const earlier = state.leavers?.find((leaver) => leaver.account === account.id);
  const others = (state.leavers ?? []).filter((leaver) => leaver !== earlier);
  const leaver = { account: account.id, wins: wins + (earlier?.wins ?? 0), team };
  state.leavers = [...others, leaver].slice(-MOST_REMEMBERED);
}

export function welcomeBack(state: State, player: Player): void {
  const index = state.leavers?.findIndex(({ account }) => account === player.account?.id) ?? -1;
  const [leaver] = index < 0 ? [] : (state.leavers?.splice(index, 1) ?? []);
  if (!leaver) return;
  player.wins = leaver.wins;
  player.team = leaver.team;
}
