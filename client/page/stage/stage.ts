import type { SnakeState } from '../../sdk/index.js';
import type { Board } from '../board/board.js';
import { button } from '../ui/buttons.js';
import { type Child, fill, h } from '../ui/dom.js';
import { reportDeaths } from './death-feed.js';
import { FollowBar } from './follow-bar.js';
import { Leaderboard } from './leaderboard.js';
import type { View } from './view.js';
import './screen.css';
import './leaderboard.css';
import './board.css';

/** Ranking a thousand snakes on every tick would cost more than drawing them. */
const REFRESH_MS = 150;

/** The board and the leaderboard, as a live room and a replay both have them. */
export class Stage {
  /** The area that takes swipes, and holds whatever floats over the board. */
  readonly field: HTMLElement;
  /** Resolves once the board is on show. */
  readonly loaded: Promise<void>;
  private readonly feed = h('ul', { class: 'death-feed' });
  private readonly leaderboard: Leaderboard;
  private readonly followBar: FollowBar;
  private board: Board | undefined;
  private refreshTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    readonly view: View,
    signal: AbortSignal,
  ) {
    const holder = h('div', { class: 'board' }, h('p', { class: 'muted board-note' }, 'Loading the board…'));
    this.field = h('div', { class: 'playfield' }, holder, this.feed);
    this.followBar = new FollowBar(view, (step) => this.followNext(step));
    this.leaderboard = new Leaderboard(view, (id) => {
      view.follow(id);
      this.refresh();
    });
    view.refocus();
    this.refresh();
    this.loaded = new Promise((resolve) => this.loadBoard(holder, signal, resolve));
  }

  /** Lays out a whole screen around the board. */
  screen(tools: Child[], ...below: Child[]): HTMLElement {
    const side = h('aside', { class: 'side' }, this.leaderboard.element, this.followBar.element, ...below);
    const screen = h(
      'main',
      { class: 'screen' },
      h('header', { class: 'toolbar' }, ...tools),
      this.field,
      side,
    );
    // A clicked button must not keep the focus, or Enter would press it again instead of starting play.
    const release = ({ detail, target }: MouseEvent): void => {
      if (detail > 0 && target instanceof Element) target.closest('button')?.blur();
    };
    screen.addEventListener('click', release, { capture: true });
    return screen;
  }

  /** Says whether `state` came straight after the one before, in sight of the player. */
  show(state: SnakeState): boolean {
    const isSeen = this.view.timeline.show(state, performance.now()) && !document.hidden;
    if (isSeen) {
      this.board?.celebrate();
      reportDeaths(this.feed, this.view);
    }
    this.view.refocus();
    this.refreshSoon();
    return isSeen;
  }

  followNext(step: 1 | -1): void {
    this.view.followNext(step);
    this.refresh();
  }

  refreshSoon(): void {
    this.refreshTimer ??= setTimeout(() => {
      this.refreshTimer = undefined;
      this.refresh();
    }, REFRESH_MS);
  }

  private refresh(): void {
    this.leaderboard.update();
    this.followBar.update();
  }

  private async loadBoard(holder: HTMLElement, signal: AbortSignal, onShown: () => void): Promise<void> {
    const module = await import('../board/board.js').catch(() => undefined);
    if (signal.aborted) return;
    if (module) {
      this.board = new module.Board(holder, this.view, signal, onShown);
      return;
    }
    const reload = button('', () => location.reload(), 'Reload');
    this.field.classList.add('is-broken');
    fill(
      holder,
      h('div', { class: 'board-note stack', role: 'alert' }, 'The board could not be loaded.', reload),
    );
  }
}
