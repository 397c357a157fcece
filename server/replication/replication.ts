import { SnakepitError } from '../../shared/errors.js';
import type { Frames, InitSetup } from '../../shared/events.js';
import { type Packet, packetOfText } from './packet.js';

const SETUP_FIELDS = ['clientId', 'room', 'players', 'peers', 'shadowed'];

export interface Viewer {
  readonly frames: Frames;
  deliver(packet: Packet): void;
}

export interface ReplicationOptions {
  view(): object;
  /** The game's own codec, if it has one. */
  customFrame: (() => string) | undefined;
  limits: { maxStateBytes: number; maxStateRate: number };
}

/** Turns a room's views into packets, and encodes each tick at most once in each form. */
export class Replication {
  /** This tick in the game's own codec. */
  frame = '';
  private snapshot: { json: string; shadowed: object | undefined } | undefined;

  constructor(private readonly options: ReplicationOptions) {}

  /** The refusal for a newcomer who would take whole states beyond the limits. */
  refusalFor(newcomer: Viewer, present: Viewer[], tickRate: number): SnakepitError | undefined {
    if (!this.takesWhole(newcomer)) return undefined;
    const bytes = Buffer.byteLength(this.encodeView().json);
    const taken = present.filter((viewer) => this.takesWhole(viewer)).length;
    return taken < this.capacity(bytes, tickRate) ? undefined : this.tooLarge(bytes);
  }

  setupPacket(setup: InitSetup): Packet {
    const { json, shadowed } = this.encodeView();
    // The state's JSON is shared by all who join within a tick. Of two equal names, a parser keeps the later.
    return packetOfText(
      `["init setup",${json.slice(0, -1)},${JSON.stringify({ ...setup, shadowed }).slice(1)}]`,
    );
  }

  /** Call it once after each step. Returns those who got nothing because of the limits. */
  sendTick(viewers: Viewer[], tickRate: number): [Viewer, SnakepitError][] {
    const whole: Viewer[] = [];
    this.snapshot = undefined;
    // Taken whoever listens: a game may count on it once a step.
    this.frame = this.options.customFrame?.() ?? '';
    const delta = packetOfText(`["tick",${JSON.stringify(this.frame)}]`);
    for (const viewer of viewers) {
      if (this.takesWhole(viewer)) whole.push(viewer);
      else viewer.deliver(delta);
    }
    if (whole.length === 0) return [];
    const packet = packetOfText(`["tick",${this.encodeView().json}]`);
    const bytes = Buffer.byteLength(packet.text);
    const capacity = this.capacity(bytes, tickRate);
    for (const viewer of whole.slice(0, capacity)) viewer.deliver(packet);
    return whole.slice(capacity).map((viewer) => [viewer, this.tooLarge(bytes)]);
  }

  /** Frees what an idle room doesn't need. */
  rest(): void {
    this.snapshot = undefined;
  }

  private takesWhole({ frames }: Viewer): boolean {
    return frames === 'json' || !this.options.customFrame;
  }

  private encodeView(): NonNullable<Replication['snapshot']> {
    if (this.snapshot) return this.snapshot;
    const view = this.options.view();
    const taken = SETUP_FIELDS.filter((name) => name in view).map((name) => [name, Reflect.get(view, name)]);
    const snapshot = {
      json: JSON.stringify(view),
      shadowed: taken.length ? Object.fromEntries(taken) : undefined,
    };
    // Only a game with its own codec promises that its view holds still until the next step.
    if (this.options.customFrame) this.snapshot = snapshot;
    return snapshot;
  }

  /** How many members may get a state of this size on every tick. */
  private capacity(bytes: number, tickRate: number): number {
    const { maxStateBytes, maxStateRate } = this.options.limits;
    return bytes > maxStateBytes ? 0 : Math.floor(maxStateRate / (bytes * tickRate));
  }

  private tooLarge(bytes: number): SnakepitError {
    const advice = this.options.customFrame ? " Join with frames: 'delta', as the SDK does." : '';
    return new SnakepitError(
      'too-large',
      `A state of ${bytes} bytes is too much to send whole on every tick.${advice}`,
    );
  }
}
