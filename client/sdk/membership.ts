import { type Refusal, SnakepitError } from '../../shared/errors.js';
import type { ClientEvents, Peer, Seen } from '../../shared/events.js';
import type { FrameDecoder } from '../../shared/frames.js';
import type { RoomInfo } from './defaults.js';
import { Emitter } from './emitter.js';
import { Latest } from './latest.js';
import { RoomTiming } from './netcode/room-timing.js';
import { moveToNode } from './node-move.js';
import { Outbox, type OutboxEvent, type Send } from './outbox.js';
import type { Signaling } from './peers/signaling.js';
import { ignore, sleep } from './promises.js';
import type { PartySeat, QueueOptions } from './queues.js';
import type { RoomEvents, RoomStatus } from './room-events.js';
import { Roster } from './roster.js';
import type { Seating } from './seat-request.js';
import { offline, type ServerConnection, type ServerMessage } from './server-connection.js';
import { StateStream } from './state-stream.js';

export type Subscriptions = Emitter<Record<string, [payload: unknown, from: string | null]>>;

/** What a membership gets from its client. */
export interface MembershipOwner {
  readonly connection: ServerConnection;
  readonly codecs: ReadonlyMap<string, FrameDecoder>;
  /** The subscriptions that follow the client from room to room. */
  readonly callbacks: Subscriptions;
  /** Runs the task after the joins and leaves that were called before it. */
  enqueue(task: () => Promise<void>): Promise<void>;
  queueAsParty(options: QueueOptions, seat: PartySeat): Promise<unknown>;
  /** Resumes the seat on the present connection, which brings a whole state. */
  resync(): void;
  /** Resolves to the next `Room`. */
  rematch(ended: Membership, data: unknown): Promise<unknown>;
  watchRematch(ended: Membership): void;
}

/** A resume sends these again, so they are dropped while one is under way. */
const REPLAYED = ['tick', 'callback', 'missed', 'die'];

/** How long a leave waits for its room to arrive on another node. */
const LEAVE_MS = 5000;

const notInRoom = (): SnakepitError => new SnakepitError('not-in-room', 'You are no longer in this room.');

/** One seat in one room, behind a `Room`: it follows the server's messages, and catches up after a lost connection. */
export class Membership {
  /** Their arguments are the SDK's own objects. `Room` copies them for programs. */
  readonly events = new Emitter<RoomEvents<object>>();
  readonly callbacks: Subscriptions = new Emitter();
  readonly roster: Roster;
  readonly stream: StateStream;
  readonly signaling: Signaling;
  readonly timing = new RoomTiming(this);
  readonly position = new Latest<[x: number, y: number]>(this, (place) => this.send('push', ...place));
  readonly controls = new Latest(this, (input) => this.timing.send('input', input));
  welcome: Seating['welcome'];
  seen: Seen;
  info!: RoomInfo;
  status: RoomStatus = 'connected';
  /** The state can't be followed until a resume brings a whole one. */
  isStale = false;
  /** It left while the connection was down, so the server still holds its seat. */
  owesLeave = false;
  howLeft = {};
  hostKey: string | undefined;
  leaving: Promise<void> | undefined;
  /** What it joined with, which its rematch and its party's match get too. */
  data: unknown;
  private hasEnded = false;
  private wantsRematchNews = false;
  private readonly outbox: Outbox;
  private peers: Peer[] = [];
  private wakeAt: number | null = null;
  /** While a join elsewhere is under way, anything sent could land in the other room. */
  private paused = false;
  private owesReady = false;
  /** What arrives just after the join waits here, until the caller of `join` has had time to add listeners. */
  private held: (() => void)[] | undefined = [];

  constructor(
    private readonly owner: MembershipOwner,
    { welcome, setup }: Seating,
  ) {
    const { playerId, limits, published, asked = 0 } = welcome;
    this.welcome = welcome;
    this.seen = welcome.seen;
    this.outbox = new Outbox(this.sendNumbered, limits, { published, asked });
    this.roster = new Roster(playerId, this.events);
    this.stream = new StateStream(owner.codecs);
    this.signaling = {
      playerId,
      players: this.roster.players,
      limits,
      events: new Emitter(),
      peers: () => this.peers,
      request: (event, ...args) => this.request(event, ...args),
    };
    this.load({ welcome, setup });
    // An earlier `Room` on this seat was in the mesh, and its peer connections are gone.
    if (this.peers.some(({ id }) => id === playerId)) this.request('peer leave').catch(ignore);
    setTimeout(() => this.release());
  }

  get canSend(): boolean {
    return this.status === 'connected' && !this.paused;
  }

  get bringing(): PartySeat['bringing'] {
    return { name: this.roster.own?.name, data: this.data };
  }

  get wakeIn(): number | null {
    const { wakeAt, status } = this;
    return wakeAt === null || status === 'closed' ? null : Math.max(0, wakeAt - performance.now()) / 1000;
  }

  receive(message: ServerMessage): void {
    this.inOrder(() => this.apply(message));
  }

  /** Dropped while the connection is down. */
  send(event: keyof ClientEvents, ...args: unknown[]): void {
    if (this.canSend) this.owner.connection.send(event, ...args);
  }

  /** Rejects with `disconnected` while the connection is down. */
  request<Fields = object>(event: keyof ClientEvents, ...args: unknown[]): Promise<Fields> {
    if (this.canSend) return this.owner.connection.request(event, args);
    return Promise.reject(this.status === 'closed' ? notInRoom() : offline());
  }

  /** Arrives once, across lost connections too. */
  sendReliably(event: OutboxEvent, args: unknown[]): Promise<unknown> {
    return this.status === 'closed' ? Promise.reject(notInRoom()) : this.outbox.add(event, args);
  }

  queue(options: QueueOptions): Promise<unknown> {
    return this.owner.queueAsParty(options, this);
  }

  ready(): void {
    this.owesReady = !this.canSend;
    this.send('ready');
  }

  rematch(data = this.data): Promise<unknown> {
    return this.owner.rematch(this, data);
  }

  /** The server sends `rematch` only to those who ask, so this is called for each new listener. */
  listenForRematch(): void {
    this.wantsRematchNews = true;
    if (this.hasEnded) this.owner.watchRematch(this);
  }

  leave(how: object = {}): Promise<void> {
    this.howLeft = how;
    this.leaving ??= this.owner.enqueue(async () => {
      await this.pause();
      this.release();
      // It stays open until the answer, since what the room has sent comes before that.
      for (const deadline = performance.now() + LEAVE_MS; this.status !== 'closed'; ) {
        if (this.status === 'connected')
          await this.owner.connection.request('leave', [how], () => this.end()).catch(ignore);
        if (!(await this.comesBack(deadline))) break;
      }
      this.owesLeave = this.status !== 'closed';
      this.end();
    });
    return this.leaving;
  }

  /** Lets what is in the outbox go out, if the connection holds, and then sends no more. */
  async pause(): Promise<void> {
    if (this.status === 'connected' && !this.isStale) {
      await new Promise((resolve) => {
        const stop = this.events.on('status', resolve);
        this.outbox.settled().then(stop).then(resolve);
      });
    }
    this.paused = true;
    this.outbox.pause();
  }

  unpause(): void {
    this.paused = false;
    this.catchUp(false);
  }

  /** Passes on what has arrived since the join. */
  release(): void {
    const held = this.held ?? [];
    this.held = undefined;
    for (const task of held) this.inOrder(task);
  }

  lost(): void {
    this.release();
    this.outbox.pause();
    if (this.status === 'connected') this.setStatus('reconnecting');
  }

  resumed(seating: Seating): void {
    this.inOrder(() => {
      const before = this.stream.state;
      this.load(seating);
      const { outcomes, published } = seating.welcome;
      if (outcomes) this.outbox.settleFrom(outcomes, published);
      this.sendLatest(true);
      // The outbox first, so that what a status listener publishes goes after what was waiting.
      const wasConnected = this.status === 'connected';
      this.status = 'connected';
      this.catchUp(true);
      if (!wasConnected) this.events.emit('status', this.status);
      this.events.emit('info', this.info);
      // A turn-based room may not tick again until this player acts on what it missed.
      const { state } = this.stream;
      if ((this.info.turnBased || outcomes) && JSON.stringify(state) !== JSON.stringify(before))
        this.events.emit('tick', state);
      this.signaling.events.emit('peers', this.peers);
      this.signaling.events.emit('resumed');
    });
  }

  end(reason?: Refusal): void {
    if (this.status === 'closed') return;
    this.position.stop();
    this.controls.stop();
    this.outbox.fail(notInRoom);
    this.setStatus('closed');
    this.signaling.events.emit('closed');
    if (reason && !(this.leaving && this.paused)) this.events.emit('removed', reason);
  }

  private get sendNumbered(): Send {
    return (event, args, answered) =>
      this.owner.connection.send(event as 'publish', ...args, (answer: Parameters<typeof answered>[0]) =>
        this.inOrder(() => {
          // A stale state doesn't show the ask's effect yet. The resume asks again, and gets the same answer.
          if (event !== 'ask' || !this.isStale || !answer.ok) answered(answer);
        }),
      );
  }

  private inOrder(task: () => void): void {
    if (this.held) this.held.push(task);
    else if (this.status !== 'closed') task();
  }

  /** False at once if the link is down, for no one knows when it will be back. */
  private async comesBack(deadline: number): Promise<boolean> {
    if (this.status === 'closed' || this.status === 'reconnecting') return false;
    const changed = new AbortController();
    const stop = this.events.on('status', () => changed.abort());
    await sleep(deadline - performance.now(), changed.signal);
    stop();
    return changed.signal.aborted;
  }

  private apply(message: ServerMessage): void {
    if (this.isStale && REPLAYED.includes(message[0])) return;
    // After a move between nodes, the new connection starts with some of what the old one delivered.
    if ((message[0] === 'callback' || message[0] === 'missed') && message[2] <= this.seen.callback) return;
    if (message[0] === 'die' && message[2] <= this.seen.die) return;
    switch (message[0]) {
      case 'tick':
        if (this.stream.apply(message[1])) {
          this.timing.ticked();
          this.events.emit('tick', this.stream.state);
        } else this.resync();
        break;
      case 'wake':
        this.setWake(message[1]);
        break;
      case 'late':
        this.timing.netcode.late(message[1].tick, message[1].playedAt);
        break;
      case 'callback': {
        const [, { id, payload, from }, number] = message;
        this.seen.callback = number;
        this.callbacks.emit(id, payload, from);
        this.owner.callbacks.emit(id, payload, from);
        break;
      }
      case 'missed':
        this.seen.callback = message[2];
        this.events.emit('missed', message[1].count);
        break;
      case 'die':
        this.seen.die = message[2];
        this.events.emit('die', { ...message[1] });
        break;
      case 'player joined':
        this.roster.add(message[1]);
        break;
      case 'player left':
        this.roster.remove(message[1].id);
        break;
      case 'player updated':
        this.roster.update(message[1]);
        break;
      case 'positions':
        for (const position of message[1]) this.roster.move(position);
        break;
      case 'room updated':
        this.info = message[1];
        this.events.emit('info', this.info);
        break;
      case 'moving':
        this.outbox.pause();
        this.setStatus('moving');
        break;
      case 'removed':
        this.end(message[1]);
        break;
      case 'ended':
        this.hasEnded = true;
        if (this.wantsRematchNews) this.listenForRematch();
        this.events.emit('ended', message[1]);
        break;
      case 'refused':
      case 'announcement':
        this.events.emit(message[0], message[1] as never);
        break;
      case 'peers':
        this.peers = message[1];
        this.signaling.events.emit('peers', this.peers);
        break;
      case 'signal':
      case 'channel':
        this.signaling.events.emit(message[0], message[1]);
        break;
    }
  }

  private load({ welcome, setup }: Seating): void {
    this.welcome = welcome;
    this.seen = welcome.seen;
    this.info = setup.room;
    this.peers = setup.peers;
    this.isStale = false;
    this.setWake(welcome.wakeIn ?? null);
    if (!this.stream.start(setup, welcome.codec)) this.resync();
    this.timing.start();
    this.roster.replace(setup.players);
    if (welcome.nodeUrl) this.moveTo(welcome.nodeUrl, welcome);
  }

  private moveTo(url: string, welcome: Seating['welcome']): void {
    const { connection, enqueue } = this.owner;
    moveToNode(connection, url, welcome.nodePass, {
      enqueue,
      resumeRequest: () =>
        this.welcome === welcome && this.canSend && !this.isStale && !this.leaving
          ? { resume: welcome.resume, seen: this.seen, frames: this.stream.needsJson ? 'json' : 'patch' }
          : undefined,
      moved: (seating) =>
        this.inOrder(() => this.load({ ...seating, welcome: { ...seating.welcome, seen: this.seen } })),
    }).catch(ignore);
  }

  private resync(): void {
    this.isStale = true;
    this.owner.resync();
  }

  private catchUp(afterResume: boolean): void {
    if (!this.canSend) return;
    this.outbox.resume(afterResume);
    if (this.owesReady) this.ready();
    this.sendLatest(false);
  }

  private sendLatest(again: boolean): void {
    this.position.flush(again);
    this.controls.flush(again);
  }

  private setWake(seconds: number | null): void {
    this.wakeAt = seconds === null ? null : performance.now() + seconds * 1000;
  }

  private setStatus(status: RoomStatus): void {
    this.status = status;
    if (status !== 'connected') this.timing.stop();
    this.events.emit('status', status);
  }
}
