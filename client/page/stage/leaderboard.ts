import { arrange, h, setText } from '../ui/dom.js';
import { LeaderboardRow } from './leaderboard-row.js';
import { standings } from './standings.js';
import { TeamLine } from './team-line.js';
import type { View } from './view.js';

const TOP = 16;

/** The leaders, and below them whoever else matters now: the player, the followed, and those with a say. */
export class Leaderboard {
  private readonly list = h('ol');
  private readonly count = h('span');
  readonly element = h(
    'section',
    { class: 'leaderboard', 'aria-label': 'Leaderboard' },
    h('header', { class: 'row muted' }, h('h2', { class: 'grow' }, 'Leaderboard'), this.count),
    this.list,
  );
  private rows = new Map<string, LeaderboardRow>();
  private readonly teamLines: TeamLine[] = [];

  constructor(
    private readonly view: View,
    private readonly onChosen: (id: string) => void,
  ) {}

  update(): void {
    const { view } = this;
    const all = standings(view.timeline.state);
    view.skins.keepOnly(all);
    const rows = new Map<string, LeaderboardRow>();
    const elements: HTMLElement[] = [];
    const most = TOP / (new Set(view.timeline.teams.values()).size || 1);
    let rank = 0;
    all.forEach((standing, index) => {
      const { id, team } = standing;
      if (team !== undefined && team !== all[index - 1]?.team) {
        this.teamLines[team] ??= new TeamLine(team);
        this.teamLines[team].update(all, view.timeline.state.match?.phase === 'playing');
        elements.push(this.teamLines[team].element);
        rank = 0;
      }
      const matters =
        id === view.ownId || id === view.followed || view.speaking.has(id) || view.emotes.has(id);
      if (++rank > most && !matters) return;
      const row = this.rows.get(id) ?? new LeaderboardRow(id, view, () => this.onChosen(id));
      row.update(standing, rank);
      rows.set(id, row);
      elements.push(row.element);
    });
    this.rows = rows;
    arrange(this.list, elements);
    setText(this.count, all.length > rows.size ? `of ${all.length}` : '');
  }
}
