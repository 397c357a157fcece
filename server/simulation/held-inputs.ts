import { SnakepitError } from '../../shared/errors.js';
import type { PlayerInput } from './commands.js';

const MOST_PER_PLAYER = 128;

export type HeldInput = PlayerInput & { tick: number };

/** Inputs that wait for the tick that they name, in the order in which they came. */
export class HeldInputs {
  private readonly byTick = new Map<number, HeldInput[]>();
  private readonly counts = new Map<string, number>();

  get all(): HeldInput[] {
    return [...this.byTick.values()].flat();
  }

  add(input: HeldInput): void {
    const count = this.counts.get(input.playerId) ?? 0;
    if (count >= MOST_PER_PLAYER)
      throw new SnakepitError(
        'rate-limited',
        `${MOST_PER_PLAYER} of your inputs are waiting for their ticks already.`,
      );
    this.counts.set(input.playerId, count + 1);
    const inputs = this.byTick.get(input.tick);
    if (inputs) inputs.push(input);
    else this.byTick.set(input.tick, [input]);
  }

  take(tick: number): HeldInput[] {
    const inputs = this.byTick.get(tick) ?? [];
    this.byTick.delete(tick);
    for (const { playerId } of inputs) this.counts.set(playerId, (this.counts.get(playerId) as number) - 1);
    return inputs;
  }

  forget(playerId: string): void {
    if (!this.counts.delete(playerId)) return;
    for (const [tick, inputs] of this.byTick)
      this.byTick.set(
        tick,
        inputs.filter((input) => input.playerId !== playerId),
      );
  }
}
