import { arrange, h, setText } from '../ui/dom.js';
import { LeaderboardRow } from './leaderboard-row.js';
import { standings } from './standings.js';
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

  constructor(
    private readonly view: View,
    private readonly onChosen: (id: string) => void,
  ) {}

  update(): void {
    const { view } = this;
    const all = standings(view.timeline.state);
    view.skins.keepOnly(all);
    const rows = new Map<string, LeaderboardRow>();
    all.forEach((standing, index) => {
      const { id } = standing;
      const matters =
        id === view.ownId || id === view.followed || view.speaking.has(id) || view.emotes.has(id);
      if (index >= TOP && !matters) return;
      const row = this.rows.get(id) ?? new LeaderboardRow(id, view, () => this.onChosen(id));
      row.update(standing, index + 1);
      rows.set(id, row);
    });
    this.rows = rows;
    arrange(
      this.list,
      Array.from(rows.values(), ({ element }) => element),
    );
    setText(this.count, all.length > TOP ? `of ${all.length}` : '');
  }
}
