import { SnakepitError } from '../../../shared/errors.js';
import { defaultBlending, defaultPredictors, type RoomInfo } from '../defaults.js';
import { callGuarded } from '../emitter.js';
import { ClockProbe, type ProbeEvent } from './clock-probe.js';
import { type ClockAnswer, Netcode, type SmoothOptions } from './netcode.js';

/**
 * Plays one tick on `view`, in place, with this player's inputs for that tick. `view.tick` is that tick already. It runs
 * several times for one tick, so it must do nothing else.
 */
export type Advance<State, Input = unknown> = (view: State, inputs: Input[], playerId: string) => unknown;

/** What timing needs of a seat in a room. */
interface Seat {
  readonly info: RoomInfo;
  readonly stream: { readonly state: object };
  readonly welcome: { readonly playerId: string };
  readonly canSend: boolean;
  send(event: 'change' | 'input', ...args: unknown[]): void;
  request(event: ProbeEvent): Promise<ClockAnswer>;
}

/** Joins a room's `Netcode` to its seat and to the real time. */
export class RoomTiming {
  readonly netcode = new Netcode({}, 0);
  readonly #probe: ClockProbe;

  constructor(private readonly seat: Seat) {
    this.#probe = new ClockProbe(this.netcode, (event) => seat.request(event));
  }

  get clock(): { rtt: number; jitter: number } {
    const { rtt, jitter } = this.netcode.roundTrips;
    this.#probe.want();
    return { rtt, jitter };
  }

  get #tickRate(): number {
    const { game, turnBased, tickRate } = this.seat.info;
    return turnBased || game === 'relay' ? 0 : tickRate;
  }

  /** The seat has a whole state, after a join or a resume. */
  start(): void {
    this.netcode.restart(this.seat.stream.state, this.#tickRate);
    this.#probe.start();
  }

  stop(): void {
    this.#probe.stop();
  }

  ticked(): void {
    this.netcode.setTickRate(this.#tickRate);
    this.netcode.arrived(this.seat.stream.state, performance.now());
  }

  smooth(options?: SmoothOptions): object {
    return this.netcode.smooth(performance.now(), {
      ...defaultBlending.get(this.seat.info.game),
      ...options,
    });
  }

  predict(advance?: Advance<never, never>): () => void {
    if (advance !== undefined && typeof advance !== 'function') {
      throw new SnakepitError('bad-request', 'predict takes a function that plays one tick, or nothing.');
    }
    const { seat } = this;
    const { playerId } = seat.welcome;
    const step = (view: object, inputs: unknown[]): undefined => {
      // One that is written to return a new state gets its way too.
      const result = callGuarded(
        'predict',
        () => advance?.(view as never, inputs as never[], playerId) as { tick?: number },
      );
      if (typeof result?.tick === 'number') Object.assign(view, result);
    };
    const builtIn = advance ? undefined : defaultPredictors.get(seat.info.game);
    this.#probe.want();
    return this.netcode.predict(builtIn?.(playerId, () => seat.info) ?? { step });
  }

  send(event: 'change' | 'input', input: unknown, tick?: number): void {
    const { netcode, seat } = this;
    if (!seat.canSend) return;
    const now = performance.now();
    const stamp = netcode.stamp(input, now, tick);
    if (event === 'input' && this.#tickRate) seat.send(event, input, stamp ?? null, netcode.seenTick(now));
    else if (stamp === undefined) seat.send(event, input);
    else seat.send(event, input, stamp);
  }
}
