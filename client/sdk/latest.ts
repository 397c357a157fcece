import { toJson } from './json.js';

/** What `Latest` needs of a seat in a room. */
interface Seat {
  readonly canSend: boolean;
  readonly info: { readonly tickRate: number };
}

/** A value of which only the newest matters, such as a position. A lost link delays it, and never loses it. */
export class Latest<Value> {
  #json: string | undefined;
  #isOwed = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly seat: Seat,
    private readonly send: (value: Value) => void,
  ) {}

  set(value: Value): void {
    const json = toJson([value]);
    if (json === this.#json) return;
    this.#json = json;
    this.#isOwed = true;
    this.flush();
  }

  /** At most twice a tick, so that `set` may be called on every frame. With `again`, the last send may have been lost. */
  flush(again = false): void {
    this.#isOwed ||= again;
    if (this.#timer || !this.#isOwed || !this.#json || !this.seat.canSend) return;
    this.#isOwed = false;
    this.send(JSON.parse(this.#json)[0]);
    this.#timer = setTimeout(
      () => {
        this.#timer = undefined;
        this.flush();
      },
      Math.max(16, 500 / this.seat.info.tickRate),
    );
  }

  stop(): void {
    clearTimeout(this.#timer);
  }
}
