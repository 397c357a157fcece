import { placeOf } from './finding.js';

/** Moves every field of a date, from the year to the millisecond. */
const SHIFT_MS = 400 * 86_400_000 + 13 * 3_600_000 + 31 * 60_000 + 29_537;

/**
 * What a game reads from outside its state. Reading alone is no mistake, since a physics library may time itself.
 * So one room's clocks are set wrong, and this tells the likely cause if the two rooms then differ.
 */
export class Outside {
  /** Whether a function of the game is running in the room whose clocks are wrong. */
  isOn = false;
  /** The first read in the latest action that had one. */
  lastRead: string | undefined;
  private hasRead = false;

  /** Replaces the globals until `work` returns. It is synchronous, so no other code meets them. */
  watch<Result>(work: () => Result): Result {
    const { random } = Math;
    const RealDate = Date;
    const { now } = Date;
    const ownTimer = Object.getOwnPropertyDescriptor(performance, 'now');
    const timer = performance.now.bind(performance);
    Math.random = () => {
      this.read('Math.random()');
      return random();
    };
    RealDate.now = () => now() + this.read('Date.now()');
    globalThis.Date = new Proxy(RealDate, {
      construct: (target, given, newTarget) =>
        Reflect.construct(target, given.length > 0 ? given : [now() + this.read('new Date()')], newTarget),
    });
    const value = (): number => timer() + this.read('performance.now()');
    Object.defineProperty(performance, 'now', { value, configurable: true, writable: true });
    try {
      return work();
    } finally {
      Math.random = random;
      RealDate.now = now;
      globalThis.Date = RealDate;
      if (ownTimer) Object.defineProperty(performance, 'now', ownTimer);
      else Reflect.deleteProperty(performance, 'now');
    }
  }

  nextAction(): void {
    this.hasRead = false;
  }

  /** Gives the clocks' error. */
  private read(name: string): number {
    if (!this.isOn) return 0;
    if (!this.hasRead) {
      this.hasRead = true;
      const place = placeOf(new Error());
      this.lastRead = place ? `${name} at ${place}` : name;
    }
    return SHIFT_MS;
  }
}
