import { h, setText } from '../ui/dom.js';
import type { Standing } from './standings.js';
import { teamBadge, teamName } from './teams.js';

/** Heads a team's players on the leaderboard. */
export class TeamLine {
  readonly element: HTMLElement;
  private readonly alive = h('span', { class: 'muted' });

  constructor(private readonly team: number) {
    const name = h('b', { class: 'grow' }, teamName(team));
    this.element = h('li', { class: 'team-line row' }, teamBadge(team), name, this.alive);
  }

  update(all: Standing[], isInRound: boolean): void {
    const members = all.filter(({ team }) => team === this.team);
    const living = members.filter(({ alive }) => alive).length;
    setText(this.alive, isInRound ? `${living} of ${members.length} alive` : '');
  }
}
