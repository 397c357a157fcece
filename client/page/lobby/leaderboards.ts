import type { Leaderboard, LeaderboardEntry } from '../../sdk/index.js';
import type { Connection } from '../connection.js';
import { type Stored, saved } from '../storage.js';
import { fill, h, playerName, setText } from '../ui/dom.js';
import { every } from '../ui/every.js';
import { counted, wholeNumber } from '../ui/numbers.js';
import { segments } from '../ui/segments.js';

const BOARDS = { best: 'Best life', rating: 'Rating' };
const PERIODS = { day: 'Today', week: 'This week', all: 'All time' };
const WHEN = { day: 'today', week: 'this week', all: 'yet' };
const HOW_TO_ENTER = {
  best: 'Score in quick play to get on it.',
  rating: 'Play a ranked duel to get on it.',
};
const MOST_ROWS = 25;
const REFRESH_MS = 10_000;

function storedChoice<Value extends string>(stored: Stored, titles: Record<Value, string>): Value {
  const values = Object.keys(titles) as Value[];
  return values.find((value) => value === stored.get()) ?? (values[0] as Value);
}

function row({ rank, name, value }: LeaderboardEntry, isOwn: boolean): HTMLElement {
  return h(
    'li',
    { class: isOwn && 'is-own' },
    h('span', { class: 'place', 'data-rank': rank }, wholeNumber(rank)),
    h('span', { class: 'who grow' }, playerName(name), isOwn && h('span', { class: 'mark own' }, 'you')),
    h('b', {}, wholeNumber(value)),
  );
}

/** The lobby's leaderboards. Hidden until `start`, since a server may keep none. */
export class Leaderboards {
  readonly element: HTMLElement;
  private board = storedChoice(saved.board, BOARDS);
  private period = storedChoice(saved.period, PERIODS);
  // It scrolls, so the keyboard must reach it.
  private readonly list = h('ol', { class: 'ranking', tabindex: 0, 'aria-label': 'Ranking', hidden: true });
  private readonly note = h('p', { class: 'muted ranking-note', role: 'status' }, 'Loading…');
  private readonly summary = h('p', { class: 'muted ranking-summary' });
  private shown = '';
  private asked = 0;

  constructor(
    private readonly connection: Connection,
    private readonly signal: AbortSignal,
  ) {
    const boards = segments('Board', BOARDS, this.board, (board) => {
      this.board = board;
      saved.board.set(board);
      this.turn();
    });
    const periods = segments('Period', PERIODS, this.period, (period) => {
      this.period = period;
      saved.period.set(period);
      this.turn();
    });
    this.element = h(
      'section',
      { class: 'panel stack leaderboards', 'aria-label': 'Leaderboards', hidden: true },
      h('header', { class: 'row' }, h('h2', { class: 'grow' }, 'Leaderboards'), boards),
      periods,
      h('div', { class: 'ranking-frame' }, this.list, this.note),
      this.summary,
    );
  }

  start(): void {
    this.element.hidden = false;
    every(REFRESH_MS, this.signal, () => this.load());
  }

  private turn(): void {
    this.showNote('Loading…');
    this.load();
  }

  private async load(): Promise<void> {
    const { board, period } = this;
    const asked = ++this.asked;
    const page = await this.connection
      .account((client) => client.leaderboard({ game: 'snake', board, period, limit: MOST_ROWS }))
      .catch(() => undefined);
    if (asked !== this.asked) return;
    if (!page) this.showNote('The leaderboards can’t be loaded just now. You can still play.');
    else if (page.total === 0)
      this.showNote(`No one is on this board ${WHEN[period]}. ${HOW_TO_ENTER[board]}`);
    else this.showRows(page);
  }

  private showNote(text: string): void {
    this.shown = '';
    this.list.hidden = true;
    setText(this.note, text);
    setText(this.summary, '');
  }

  private showRows(page: Leaderboard): void {
    const { entries, own, total } = page;
    if (JSON.stringify(page) === this.shown) return;
    this.shown = JSON.stringify(page);
    const isOwn = ({ account }: LeaderboardEntry): boolean => account === own?.account;
    const listed = own && !entries.some(isOwn) ? [...entries, own] : entries;
    fill(this.list, ...listed.map((entry) => row(entry, isOwn(entry))));
    this.list.hidden = false;
    setText(this.note, '');
    const players = counted(total, 'player');
    setText(
      this.summary,
      own
        ? `You are number ${wholeNumber(own.rank)} of ${players}.`
        : `${players}. ${HOW_TO_ENTER[this.board]}`,
    );
  }
}
