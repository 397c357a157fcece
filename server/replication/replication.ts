import type { SnakepitError } from '../../shared/errors.js';
import type { Frames, InitSetup } from '../../shared/events.js';
import type { FrameEncoder, FrameStream } from '../../shared/frames.js';
import { type Views as GameViews, Scene } from '../../shared/sight/scene.js';
import { type Packet, packetOfText } from './packet.js';
import { StateBudget, type StateLimits } from './state-budget.js';

const SETUP_FIELDS = ['clientId', 'room', 'players', 'peers', 'shadowed'];

export interface Viewer {
  readonly frames: Frames;
  deliver(packet: Packet): void;
}

export interface Views extends GameViews {
  customFrame(): string;
}

export interface ReplicationOptions {
  /** The name of the game's own codec, if it has one. */
  customCodec: string | undefined;
  createEncoder(): FrameEncoder;
  isTurnBased: boolean;
  limits: StateLimits;
}

type Form = 'whole' | 'custom' | 'patch';

interface Feed {
  viewer: Viewer;
  playerId: string | null;
  /** Holds the viewer's base, in the form `patch`. */
  stream: FrameStream | undefined;
}

interface Snapshot {
  json: string;
  /** The view's fields whose names `init setup` uses itself. */
  shadowed: object | undefined;
}

const framePacket = (frame: string): Packet => packetOfText(`["tick",${JSON.stringify(frame)}]`);

/** Turns a room's views into packets. What several viewers share is encoded once. */
export class Replication {
  /** This tick for the replay, while one is being recorded. */
  replayFrame = '';
  /** What the last tick sent in all. */
  sentBytes = 0;
  private readonly budget: StateBudget;
  private readonly feeds = new WeakMap<Viewer, Feed>();
  private groups: { viewers: Viewer[]; custom: Viewer[]; others: Feed[] } | undefined;
  private encoder: FrameEncoder | undefined;
  private replayStream: FrameStream | undefined;
  /** Kept only for a game with its own codec, which promises that its view holds still until the next step. */
  private snapshot: Snapshot | undefined;

  constructor(
    private readonly views: Views,
    private readonly options: ReplicationOptions,
  ) {
    this.budget = new StateBudget(options.limits);
  }

  /** The codec of the frames that come to one who asks for `frames`; undefined for whole states. */
  codecFor(frames: Frames): string | undefined {
    const form = this.formOf(frames);
    return form === 'whole' ? undefined : (this.options.customCodec ?? form);
  }

  /** The refusal for a newcomer who would take whole states beyond the limits. */
  refusalFor(newcomer: Viewer, present: Viewer[], tickRate: number): SnakepitError | undefined {
    if (this.formOf(newcomer.frames) !== 'whole') return undefined;
    const bytes = Buffer.byteLength(this.wholeState().json);
    const taking = present.filter(({ frames }) => this.formOf(frames) === 'whole').length + 1;
    // A turn-based room's tick rate says nothing of how often it sends.
    return this.budget.refusalOfWholeStates(bytes, taking * (this.options.isTurnBased ? 1 : tickRate));
  }

  /** Gives the `init setup` that the viewer's ticks follow from, or a refusal. `playerId` is null for a spectator. */
  subscribe(viewer: Viewer, playerId: string | null, setup: InitSetup): Packet | SnakepitError {
    // A game with its own codec has only a common view, of which the snapshot may be there already.
    const scene = this.options.customCodec ? undefined : new Scene(this.views);
    const own = scene?.ownOf(playerId);
    const { json, shadowed } = this.wholeState(scene, own);
    const refusal = this.budget.refusalOfSize(Buffer.byteLength(json));
    if (refusal) return refusal;
    const stream = scene && this.formOf(viewer.frames) === 'patch' ? this.openStream(scene, own) : undefined;
    this.feeds.set(viewer, { viewer, playerId, stream });
    // Of two equal names, a parser keeps the later.
    return packetOfText(
      `["init setup",${json.slice(0, -1)},${JSON.stringify({ ...setup, shadowed }).slice(1)}]`,
    );
  }

  /** Gives the spectator's state that `replayFrame` follows from. */
  startReplay(): object {
    const scene = new Scene(this.views);
    const own = scene.ownOf(null);
    if (!this.options.customCodec) this.replayStream = this.openStream(scene, own);
    return { ...scene.common, ...own };
  }

  stopReplay(): void {
    this.replayStream = undefined;
  }

  /** Call it once after each tick. Returns those who got nothing because of the limits. */
  sendTick(viewers: Viewer[], tickRate: number): [Viewer, SnakepitError][] {
    if (this.groups?.viewers !== viewers) this.groups = this.group(viewers);
    const { custom, others } = this.groups;
    this.snapshot = undefined;
    this.sentBytes = 0;
    if (this.options.customCodec) {
      // Taken whoever listens: a game may count on it once a step.
      this.replayFrame = this.views.customFrame();
      const packet = framePacket(this.replayFrame);
      for (const viewer of custom) viewer.deliver(packet);
    }
    return others.length > 0 || this.encoder ? this.sendViews(others, tickRate) : [];
  }

  /** Frees what a room with no members doesn't need. */
  rest(): void {
    this.snapshot = this.groups = this.encoder = this.replayStream = undefined;
  }

  private sendViews(feeds: Feed[], tickRate: number): [Viewer, SnakepitError][] {
    const { views, replayStream, budget } = this;
    const common = views.view();
    if (!replayStream && !feeds.some(({ stream }) => stream)) this.encoder = undefined;
    this.encoder?.advance(common);
    if (replayStream) this.replayFrame = replayStream.next(views.viewFor(null), views.areaOf(null));

    const refused: [Viewer, SnakepitError][] = [];
    const packets = new Array<Packet | undefined>(feeds.length);
    const allowance = budget.allowance(tickRate);
    let scene: Scene | undefined;
    let whole: Sized | undefined;
    let frame: string | undefined;
    let patch: Sized | undefined;
    for (let index = 0; index < feeds.length; index++) {
      const { viewer, playerId, stream } = feeds[index] as Feed;
      let sent: Sized;
      if (stream) {
        const next = stream.next(views.viewFor(playerId), views.areaOf(playerId));
        if (next !== frame || !patch) patch = sized(framePacket(next));
        frame = next;
        sent = patch;
      } else {
        scene ??= new Scene(views, common);
        const own = scene.ownOf(playerId);
        if (own) sent = this.wholePacket(scene, own);
        else sent = whole ??= this.wholePacket(scene);
      }
      const refusal = budget.refusalOfTick(viewer, sent.bytes, allowance - this.sentBytes, !stream);
      if (refusal) {
        refused.push([viewer, refusal]);
        continue;
      }
      this.sentBytes += sent.bytes;
      packets[index] = sent.packet;
    }
    budget.spend(this.sentBytes);
    // Only now, so that no one gets a tick in which another's view threw.
    for (let index = 0; index < feeds.length; index++) {
      const packet = packets[index];
      if (packet) feeds[index]?.viewer.deliver(packet);
    }
    return refused;
  }

  private formOf(frames: Frames): Form {
    if (this.options.customCodec) return frames === 'json' ? 'whole' : 'custom';
    return frames === 'patch' ? 'patch' : 'whole';
  }

  private group(viewers: Viewer[]): NonNullable<Replication['groups']> {
    const isCustom = ({ frames }: Viewer): boolean => this.formOf(frames) === 'custom';
    const others = viewers.flatMap((viewer) => (isCustom(viewer) ? [] : (this.feeds.get(viewer) ?? [])));
    return { viewers, custom: viewers.filter(isCustom), others };
  }

  private openStream({ common }: Scene, own: object | undefined): FrameStream {
    this.encoder ??= this.options.createEncoder();
    return this.encoder.open(common, own);
  }

  private wholePacket(scene: Scene, own?: object): Sized {
    return sized(packetOfText(`["tick",${this.wholeState(scene, own).json}]`));
  }

  private wholeState(scene?: Scene, own?: object): Snapshot {
    if (this.snapshot) return this.snapshot;
    const view = { ...(scene ?? new Scene(this.views)).common, ...own };
    const taken = SETUP_FIELDS.filter((name) => name in view).map((name) => [name, Reflect.get(view, name)]);
    const snapshot = {
      json: JSON.stringify(view),
      shadowed: taken.length ? Object.fromEntries(taken) : undefined,
    };
    if (this.options.customCodec) this.snapshot = snapshot;
    return snapshot;
  }
}

interface Sized {
  packet: Packet;
  bytes: number;
}

const sized = (packet: Packet): Sized => ({ packet, bytes: Buffer.byteLength(packet.text) });
