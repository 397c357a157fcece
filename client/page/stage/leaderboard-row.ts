import { h, playerName, setText } from '../ui/dom.js';
import { icon } from '../ui/icons.js';
import type { Standing } from './standings.js';
import { swatch } from './swatch.js';
import { teamBadge } from './teams.js';
import type { View } from './view.js';

export const botMark = (): HTMLElement => h('span', { class: 'mark' }, 'bot');
export const ownMark = (): HTMLElement => h('span', { class: 'mark own' }, 'you');

/** One player's line, kept from tick to tick so that it can hold the focus. A click follows that snake. */
export class LeaderboardRow {
  readonly element: HTMLElement;
  private readonly button: HTMLElement;
  private readonly rank = h('span', { class: 'rank' });
  private readonly skin = h('span', { class: 'skin' });
  private color: number | undefined;
  private team: number | undefined;
  private readonly name = playerName('');
  private readonly bot = botMark();
  private readonly emote = h('span', { class: 'emote' });
  private readonly speaking = h(
    'span',
    { class: 'speaking', role: 'img', 'aria-label': 'speaking' },
    icon('speaking'),
  );
  private readonly wins = h('span', { class: 'wins', title: 'Rounds won' });
  private readonly score = h('span', { class: 'score' });
  private readonly health = h('meter', { 'aria-label': 'Health', max: 100, low: 25, high: 50, optimum: 100 });

  constructor(
    private readonly id: string,
    private readonly view: View,
    onChosen: () => void,
  ) {
    const isOwn = id === view.ownId;
    const who = h(
      'span',
      { class: 'who grow' },
      this.name,
      isOwn && ownMark(),
      this.bot,
      this.speaking,
      this.emote,
    );
    const parts = [this.rank, this.skin, who, this.wins, this.score, this.health];
    this.button = h('button', { type: 'button', class: 'standing' }, ...parts);
    this.button.addEventListener('click', onChosen);
    this.element = h('li', { class: isOwn && 'is-own' }, this.button);
  }

  update({ name, alive, score, bot, health, wins, team }: Standing, rank: number): void {
    const { view, id, button } = this;
    if (team === undefined) setText(this.rank, String(rank));
    else if (team !== this.team) this.rank.replaceChildren(teamBadge(team));
    setText(this.name, view.profiles.get(id)?.name ?? name);
    const skin = view.skins.of(id);
    if (skin.color !== this.color || team !== this.team) this.skin.replaceChildren(swatch(skin));
    this.color = skin.color;
    this.team = team;
    setText(this.emote, view.emotes.get(id) ?? '');
    setText(this.wins, wins ? `★${wins}` : '');
    setText(this.score, alive ? String(score) : '–');
    this.bot.hidden = !bot;
    this.speaking.hidden = !view.speaking.has(id);
    this.health.hidden = health === undefined;
    this.health.value = health ?? 0;
    button.classList.toggle('is-out', !alive);
    button.ariaDisabled = String(view.isPlaying || !alive);
    button.ariaCurrent = String(alive && !view.isPlaying && view.followed === id);
  }
}
