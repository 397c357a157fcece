import { type Refusal, SnakepitError } from '../../shared/errors.js';
import type { ClientEvents, InitSetup, Peer, Seen, SendLimits, Welcome } from '../../shared/events.js';
import type { RoomInfo } from '../../shared/room-types.js';
import { applyFrame } from '../../shared/snake/frames.js';
import type { SnakeState } from '../../shared/snake/state.js';
import { type Connection, offline, type ServerMessage } from './connection.js';
import { Emitter } from './emitter.js';
import { Outbox } from './outbox.js';
import type { RoomEvents, RoomStatus } from './room-events.js';
import type { RoomWire } from './room-wire.js';
import { Roster } from './roster.js';

export type Subscriptions = Emitter<Record<string, [payload: unknown, from: string | null]>>;

const stayIsOver = (): SnakepitError => new SnakepitError('not-in-room', 'You are no longer in this room.');

/** The workings behind a `Room`: it follows the server's messages, and knows what to send after a lost link. */
export class Stay {
  readonly events = new Emitter<RoomEvents<object>>();
  readonly callbacks: Subscriptions = new Emitter();
  readonly roster: Roster;
  readonly wire: RoomWire;
  seen: Seen;
  state: object = {};
  info!: RoomInfo;
  status: RoomStatus = 'connected';
  /** It left while the link was down, so the server still holds its seat. */
  owesLeave = false;
  private readonly outbox: Outbox;
  private peers: Peer[] = [];
  /** While a join elsewhere is under way, anything sent could land in the other room. */
  private paused = false;
  private owesReady = false;
  private position: [x: number, y: number] | undefined;
  private owesPosition = false;
  private pushTimer: ReturnType<typeof setTimeout> | undefined;
  private held: ServerMessage[] | undefined = [];
  private leaving: Promise<void> | undefined;

  constructor(
    private readonly connection: Connection,
    readonly welcome: Welcome & { limits: SendLimits },
    private readonly clientCallbacks: Subscriptions,
    private readonly inTurn: (task: () => Promise<void>) => Promise<void>,
  ) {
    this.seen = welcome.seen;
    this.outbox = new Outbox(connection, welcome.limits, welcome.published);
    this.roster = new Roster(welcome.playerId, this.events);
    this.wire = {
      playerId: welcome.playerId,
      players: this.roster.players,
      limits: welcome.limits,
      events: new Emitter(),
      info: () => this.info,
      peers: () => this.peers,
      request: (event, ...args) =>
        this.canSend
          ? connection.request(event, args)
          : Promise.reject(this.status === 'closed' ? stayIsOver() : offline()),
    };
  }

  private get canSend(): boolean {
    return this.status === 'connected' && !this.paused;
  }

  /** Takes the first `init setup`. What follows it waits until the caller of `join` has had time to subscribe. */
  begin(setup: InitSetup): void {
    this.load(setup);
    setTimeout(() => this.release());
  }

  receive(message: ServerMessage): void {
    if (this.held) this.held.push(message);
    else if (this.status !== 'closed') this.apply(message);
  }

  send(event: keyof ClientEvents, ...args: unknown[]): void {
    if (this.canSend) this.connection.send(event, ...args);
  }

  ready(): void {
    this.owesReady = !this.canSend;
    this.send('ready');
  }

  push(x: number, y: number): void {
    if (this.position?.[0] === x && this.position[1] === y) return;
    this.position = [x, y];
    this.owesPosition = true;
    this.sendPosition();
  }

  publish(event: 'publish' | 'send struct', args: unknown[]): Promise<void> {
    const sent = this.status === 'closed' ? Promise.reject(stayIsOver()) : this.outbox.add(event, args);
    sent.catch((error) => this.events.emit('refused', error));
    return sent;
  }

  leave(): Promise<void> {
    this.leaving ??= this.inTurn(async () => {
      await this.pause();
      const told = this.status === 'connected' && this.connection.request('leave', []).catch(() => {});
      this.owesLeave = !told && this.status !== 'closed';
      this.end();
      await told;
    });
    return this.leaving;
  }

  /** Lets what was published go out, if the link holds, and then sends no more. */
  async pause(): Promise<void> {
    if (this.status === 'connected') {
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

  lost(): void {
    this.release();
    this.outbox.pause();
    if (this.status === 'connected') this.setStatus('reconnecting');
  }

  end(reason?: Refusal): void {
    if (this.status === 'closed') return;
    clearTimeout(this.pushTimer);
    this.outbox.fail(stayIsOver());
    this.setStatus('closed');
    this.wire.events.emit('closed');
    if (reason) this.events.emit('removed', reason);
  }

  private release(): void {
    const held = this.held ?? [];
    this.held = undefined;
    for (const message of held) this.receive(message);
  }

  private apply(message: ServerMessage): void {
    switch (message[0]) {
      case 'tick':
        this.tick(message[1]);
        break;
      case 'callback': {
        const [, { id, payload, from }, number] = message;
        this.seen.callback = number;
        this.callbacks.emit(id, payload, from);
        this.clientCallbacks.emit(id, payload, from);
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
      case 'positions':
        for (const position of message[1]) this.roster.move(position);
        break;
      case 'room updated':
        this.info = message[1];
        this.events.emit('info', this.info);
        break;
      case 'init setup':
        this.resumed(message[1]);
        break;
      case 'moving':
        this.outbox.pause();
        this.setStatus('moving');
        break;
      case 'removed':
        this.end(message[1]);
        break;
      case 'refused':
        this.events.emit('refused', message[1]);
        break;
      case 'peers':
        this.peers = message[1];
        this.wire.events.emit('peers', this.peers);
        break;
      case 'signal':
        this.wire.events.emit('signal', message[1]);
        break;
      case 'channel':
        this.wire.events.emit('channel', message[1]);
        break;
    }
  }

  private tick(frame: string | object): void {
    try {
      this.state = typeof frame === 'string' ? applyFrame(this.state as SnakeState, frame) : frame;
    } catch {
      // Never show a wrong state: a resume brings a whole one.
      this.connection.restart();
      return;
    }
    this.events.emit('tick', this.state);
  }

  private load({ clientId: _, room, players, peers, shadowed, ...state }: InitSetup): void {
    this.state = { ...state, ...shadowed };
    this.info = room;
    this.peers = peers;
    this.roster.replace(players);
  }

  private resumed(setup: InitSetup): void {
    this.load(setup);
    this.owesPosition = !!this.position;
    // The outbox first, so that what a status listener publishes goes after what was waiting.
    this.status = 'connected';
    this.catchUp(true);
    this.events.emit('status', this.status);
    this.events.emit('info', this.info);
    this.wire.events.emit('peers', this.peers);
    this.wire.events.emit('resumed');
  }

  private catchUp(onNewLink: boolean): void {
    if (!this.canSend) return;
    this.outbox.resume(onNewLink);
    if (this.owesReady) this.ready();
    this.sendPosition();
  }

  /** At most twice a tick: the server passes on only the latest anyway. */
  private sendPosition(): void {
    if (this.pushTimer || !this.owesPosition || !this.position || !this.canSend) return;
    this.owesPosition = false;
    this.send('push', ...this.position);
    this.pushTimer = setTimeout(
      () => {
        this.pushTimer = undefined;
        this.sendPosition();
      },
      Math.max(16, 500 / this.info.tickRate),
    );
  }

  private setStatus(status: RoomStatus): void {
    this.status = status;
    this.events.emit('status', status);
  }
}
