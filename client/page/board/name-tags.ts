import type { Point, Snake } from '../../sdk/index.js';
import { botMark } from '../stage/leaderboard-row.js';
import { teamBadge } from '../stage/teams.js';
import type { View } from '../stage/view.js';
import { h, playerName, setText } from '../ui/dom.js';
import type { Camera } from './camera.js';

const MOST_TAGS = 40;
/** In CSS pixels: a head nearer to the top has its tag below it. */
const HEADROOM = 30;

interface Tag {
  element: HTMLElement;
  name: HTMLElement;
  emote: HTMLElement;
  health: HTMLMeterElement | undefined;
  team: number | undefined;
  isPlaced: boolean;
}

/** Names, health and emotes over the heads in view. They are DOM, so that they are sharp in any script. */
export class NameTags {
  readonly element = h('div', { class: 'name-tags', 'aria-hidden': 'true' });
  private readonly tags = new Map<string, Tag>();

  constructor(
    private readonly view: View,
    private readonly camera: Camera,
  ) {}

  place(snake: Snake, head: Point): void {
    const { camera, view } = this;
    if (!camera.sees(head, 0)) return;
    // A winner's snake is followed at once by its next, which may be of another team.
    if (this.tags.get(snake.id)?.team !== snake.team) this.drop(snake.id);
    const hasRoom = this.tags.size < MOST_TAGS || snake.id === view.followed;
    const tag = this.tags.get(snake.id) ?? (hasRoom ? this.add(snake) : undefined);
    if (!tag) return;
    const isBelow = camera.y(head.y - 0.7) / camera.pixelRatio < HEADROOM;
    const x = camera.x(head.x) / camera.pixelRatio;
    const y = camera.y(head.y + (isBelow ? 0.7 : -0.7)) / camera.pixelRatio;
    tag.element.style.transform = `translate(${x.toFixed(1)}px, ${y.toFixed(1)}px)`;
    tag.element.classList.toggle('is-below', isBelow);
    const isMate = snake.team !== undefined && snake.team === view.timeline.teams.get(view.ownId ?? '');
    tag.element.classList.toggle('is-mate', isMate);
    setText(tag.name, view.nameOf(snake.id) ?? '');
    setText(tag.emote, view.emotes.get(snake.id) ?? '');
    if (tag.health && tag.health.value !== snake.health) tag.health.value = snake.health ?? 0;
    tag.isPlaced = true;
  }

  /** Ends a frame: drops the tags that were not placed in it. */
  sweep(): void {
    for (const [id, tag] of this.tags) {
      if (!tag.isPlaced) this.drop(id);
      tag.isPlaced = false;
    }
  }

  private drop(id: string): void {
    this.tags.get(id)?.element.remove();
    this.tags.delete(id);
  }

  private add({ id, bot, health, team }: Snake): Tag {
    const isOwn = id === this.view.ownId;
    const emote = h('span', { class: 'bubble' });
    const meter =
      health === undefined ? undefined : h('meter', { max: 100, low: 25, high: 50, optimum: 100 });
    const name = playerName('');
    const label = h(
      'span',
      { class: 'who' },
      team !== undefined && teamBadge(team),
      isOwn ? 'You' : name,
      bot && botMark(),
    );
    const element = h('div', { class: isOwn ? 'tag is-own' : 'tag' }, emote, label, meter);
    const tag = { element, name, emote, health: meter, team, isPlaced: true };
    this.element.append(element);
    this.tags.set(id, tag);
    return tag;
  }
}
