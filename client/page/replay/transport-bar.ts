import type { Replay } from '../../../shared/snake/replay.js';
import { iconButton, labelTool } from '../ui/buttons.js';
import { h, setText } from '../ui/dom.js';
import type { Playhead } from './playhead.js';

const SPEEDS = [0.25, 0.5, 1, 2, 4, 8];
/** The scrubber has this many places for a mark; deaths closer together share one. */
const MARK_PLACES = 120;

export type Marked = Replay['deaths'][number];

const clock = (seconds: number): string =>
  `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, '0')}`;

/** A mark for each death. */
function deathMarks({ deaths, length, header }: Replay, onChosen: (death: Marked) => void): HTMLElement[] {
  const shareOf = (index: number): number => index / Math.max(1, length - 1);
  const places = new Map<number, Replay['deaths']>();
  for (const death of deaths) {
    const place = Math.round(shareOf(death.index) * MARK_PLACES);
    if (!places.get(place)?.push(death)) places.set(place, [death]);
  }
  return Array.from(places.values(), (group) => {
    const first = group[0] as Marked;
    const { index, name } = first;
    const others = group.length > 1 ? ` and ${group.length - 1} more` : '';
    // The isolates do for a plain text what <bdi> does for markup.
    const title = `\u2068${name}\u2069${others} died at ${clock(index / header.tickRate)}`;
    const mark = h('button', { type: 'button', class: 'death-mark', title, 'aria-label': title }, '✕');
    mark.style.left = `${shareOf(index) * 100}%`;
    mark.addEventListener('click', () => onChosen(first));
    return mark;
  });
}

/** Play and pause, the scrubber, the time and the speed. */
export class TransportBar {
  readonly element: HTMLElement;
  private readonly toggle: HTMLElement;
  private readonly scrubber: HTMLInputElement;
  private readonly time = h('span', { class: 'time muted' });

  constructor(
    private readonly replay: Replay,
    private readonly playhead: Playhead,
    onDeathChosen: (death: Marked) => void,
  ) {
    this.toggle = iconButton('pause', 'Pause', () => playhead.toggle());
    this.scrubber = h('input', {
      type: 'range',
      min: 0,
      max: replay.length - 1,
      value: 0,
      'aria-label': 'Position',
    });
    this.scrubber.addEventListener('input', () => {
      playhead.isPlaying = false;
      playhead.seek(this.scrubber.valueAsNumber);
    });
    const choices = SPEEDS.map((value) => h('option', { value, selected: value === 1 }, `${value}×`));
    const speed = h('select', { 'aria-label': 'Speed' }, ...choices);
    speed.addEventListener('change', () => {
      playhead.speed = Number(speed.value);
    });
    const marks = h('div', { class: 'death-marks' }, ...deathMarks(replay, onDeathChosen));
    const track = h('div', { class: 'track grow' }, this.scrubber, marks);
    this.element = h('div', { class: 'transport row' }, this.toggle, track, this.time, speed);
  }

  update(): void {
    const { index, isPlaying } = this.playhead;
    const { length, header } = this.replay;
    const label = isPlaying ? 'Pause' : 'Play';
    if (this.toggle.title !== label) labelTool(this.toggle, isPlaying ? 'pause' : 'play', label);
    if (this.scrubber.valueAsNumber !== index) this.scrubber.valueAsNumber = index;
    setText(this.time, `${clock(index / header.tickRate)} / ${clock((length - 1) / header.tickRate)}`);
    this.scrubber.ariaValueText = this.time.textContent;
  }
}
