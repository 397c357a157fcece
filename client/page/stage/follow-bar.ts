import { iconButton } from '../ui/buttons.js';
import { h, playerName, setText } from '../ui/dom.js';
import type { View } from './view.js';

/** Says whom a watcher follows, and steps through all the snakes. */
export class FollowBar {
  readonly element: HTMLElement;
  private readonly name = playerName('');

  constructor(
    private readonly view: View,
    step: (by: 1 | -1) => void,
  ) {
    this.element = h(
      'div',
      { class: 'follow-bar row', role: 'group', 'aria-label': 'Following' },
      iconButton('previous', 'Previous snake', () => step(-1)),
      h('span', { class: 'who grow' }, this.name),
      iconButton('next', 'Next snake', () => step(1)),
    );
  }

  update(): void {
    const { followed, ownId, isPlaying, timeline } = this.view;
    const snake = followed === undefined ? undefined : timeline.snakes.get(followed);
    const isWatching = ownId === undefined || timeline.state.match?.phase === 'playing';
    this.element.hidden = isPlaying || !isWatching || !snake;
    setText(this.name, (snake && this.view.nameOf(snake.id)) ?? '');
  }
}
