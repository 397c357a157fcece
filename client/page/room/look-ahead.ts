import type { Room, Snake, SnakeState } from '../../sdk/index.js';
import type { Motion } from '../stage/timeline.js';
import { saved } from '../storage.js';
import { button } from '../ui/buttons.js';
import { fill, h } from '../ui/dom.js';
import { every } from '../ui/every.js';
import './look-ahead.css';

const CHECK_MS = 1000;
/** So many slow readings in a row, since a page that is still loading makes its own round trips slow. */
const SLOW_READINGS = 3;
const OFFER_MS = 20_000;

interface Guess {
  /** What it was made from. */
  state: SnakeState;
  tick: number;
  from: Snake | undefined;
  to: Snake | undefined;
}

/** The "Look ahead" setting, and where the player's own snake is drawn while it is on. */
export class LookAhead {
  /** The line that offers it. */
  readonly offer = h('div', { class: 'look-ahead-offer', role: 'status' });
  private stop: (() => void) | undefined;
  private guess: Guess | undefined;

  constructor(
    private readonly room: Room,
    signal: AbortSignal,
  ) {
    if (room.spectator) return;
    if (saved.lookAhead.get() === 'on') this.stop = room.predict();
    let slowReadings = 0;
    every(CHECK_MS, signal, () => {
      if (saved.lookAhead.get()) return;
      slowReadings = room.clock.rtt > 500 / room.info.tickRate ? slowReadings + 1 : 0;
      if (slowReadings >= SLOW_READINGS) this.makeOffer();
    });
  }

  /** For the room's menu. */
  checkbox(): HTMLElement {
    const input = h('input', { type: 'checkbox', checked: !!this.stop });
    input.addEventListener('change', () => this.set(input.checked));
    const hint = 'On a slow connection, turns land where you see your snake.';
    return h(
      'div',
      {},
      h('label', { class: 'check' }, input, 'Look ahead'),
      h('p', { class: 'muted' }, hint),
    );
  }

  /** The player made a turn, which changes the guess. */
  turned(): void {
    this.guess = undefined;
  }

  readonly motion = (): Motion | undefined => {
    if (!this.stop) return undefined;
    const { state, playerId } = this.room;
    const moment = this.room.moment({ ahead: true });
    const tick = Math.ceil(moment.tick);
    // Reading a state copies all of it, which is too much for every frame of a large room.
    if (this.guess?.state !== state || this.guess.tick !== tick) {
      const own = ({ snakes }: SnakeState) => snakes.find(({ id }) => id === playerId);
      this.guess = { state, tick, from: own(moment.from), to: own(moment.to) };
    }
    const { from, to } = this.guess;
    return to && { snake: to, before: from, progress: 1 - (tick - moment.tick), facing: to.direction };
  };

  private set(isOn: boolean): void {
    saved.lookAhead.set(isOn ? 'on' : 'off');
    this.stop?.();
    this.stop = isOn ? this.room.predict() : undefined;
    fill(this.offer);
  }

  private makeOffer(): void {
    // It is made once, whatever the answer.
    saved.lookAhead.set('off');
    fill(
      this.offer,
      h('span', {}, 'Turns come late?'),
      button('primary', () => this.set(true), 'Look ahead'),
      button('', () => fill(this.offer), 'No'),
    );
    setTimeout(() => fill(this.offer), OFFER_MS);
  }
}
