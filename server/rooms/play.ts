import { messageOf, SnakepitError } from '../../shared/errors.js';
import type { InitSetup } from '../../shared/events.js';
import type { Game } from '../game/game.js';
import { relay } from '../game/relay.js';
import { GameRunner, type Snapshot } from './game-runner.js';
import type { Member } from './members.js';
import { Recording } from './recording.js';
import type { Room } from './room.js';
import type { RoomRecord } from './room-record.js';
import { type Packet, packetOf, packetOfText, type Subscriber } from './subscriber.js';
import type { Tickable } from './ticker.js';

/** How long a room that has moved waits for the members that it had. */
const RETURN_MS = 2000;
const CROWD = 64;

/** A room's ticks: it steps the game and sends the frames, the deaths and the positions. */
export class Play implements Tickable {
  readonly runner: GameRunner;
  readonly recording: Recording;
  private stopTicks: (() => void) | undefined;
  private died: [playerId: string, details: object][] = [];
  private moved: Set<Member> | undefined;
  private awaited: { members: Member[]; until: number } | undefined;

  constructor(
    private readonly room: Room,
    readonly game: Game,
    record: RoomRecord,
  ) {
    const { hooks, replays } = room.context;
    this.runner = new GameRunner(
      game,
      record.state,
      record.tick,
      (event, data) => hooks.has('gameEvent') && hooks.tell('gameEvent', { room: room.handle, event, data }),
      (playerId, details) => this.died.push([playerId, details]),
    );
    const source = {
      header: () => ({ room: room.options, tickRate: room.common.tickRate }),
      view: () => this.runner.view(),
      frame: () => this.runner.frame() ?? '',
    };
    this.recording = new Recording(replays, source, record.replay);
  }

  get audience(): number {
    return this.room.members.linked.all.length;
  }

  /** Starts the ticks, or goes on at the room's new rate. */
  start(): void {
    this.stopTicks?.();
    this.stopTicks = this.room.context.ticker.add(this, this.room.common.tickRate);
  }

  stop(): void {
    this.stopTicks?.();
    this.stopTicks = undefined;
    this.runner.rest();
    this.recording.stop();
  }

  waitFor(members: Member[]): void {
    this.awaited = {
      members: [...(this.awaited?.members ?? []), ...members],
      until: performance.now() + RETURN_MS,
    };
  }

  /** In a crowd, a write to everyone for each coming and going would cost more than the ticks, so it rides on one. */
  tellAll(packet: Packet): void {
    const ridesOnTick = this.game !== relay && this.audience > CROWD;
    this.room.members.broadcast(ridesOnTick ? packetOfText(packet.text, true) : packet);
  }

  move(member: Member, x: number, y: number): void {
    if (member.seat.x === x && member.seat.y === y) return;
    Object.assign(member.seat, { x, y });
    this.moved ??= new Set();
    this.moved.add(member);
  }

  /** For calls that no player can make fail: an error is the game's fault, and closes its room. */
  call(action: (game: Game, state: unknown) => void): void {
    try {
      action(this.game, this.runner.state);
    } catch (error) {
      this.room.fail(error);
    }
  }

  /** For calls with a player's data: an error refuses that data, and the room plays on. */
  offer(action: (game: Game, state: unknown) => void): void {
    try {
      action(this.game, this.runner.state);
    } catch (error) {
      throw error instanceof SnakepitError
        ? error
        : new SnakepitError('bad-request', messageOf(error).slice(0, 300));
    }
  }

  setupPacket(setup: InitSetup): Packet {
    if (this.game === relay) return packetOf('init setup', setup);
    const { json, shadowed } = this.viewForJoin();
    // The state's JSON is shared by all who join within a tick. Of two equal names, a parser keeps the later.
    return packetOfText(
      `["init setup",${json.slice(0, -1)},${JSON.stringify({ ...setup, shadowed }).slice(1)}]`,
    );
  }

  /** Refuses a link that would take whole states beyond the limits. */
  checkJsonFrames(link: Subscriber): void {
    if (this.game === relay || (link.frames === 'delta' && this.game.delta)) return;
    const { json, all } = this.room.members.linked;
    const bytes = Buffer.byteLength(this.viewForJoin().json);
    if ((this.game.delta ? json : all).length >= this.jsonCapacity(bytes)) throw this.tooLarge(bytes);
  }

  tick(): void {
    if (!this.room.store.isSure() || (this.awaited && this.isWaiting())) return;
    try {
      if (this.game !== relay && this.runner.step()) this.afterStep();
    } catch (error) {
      this.room.fail(error);
    }
    if (this.moved) this.sendPositions(this.moved);
  }

  private viewForJoin(): Snapshot {
    try {
      return this.runner.encodeView();
    } catch (error) {
      this.room.fail(error);
      throw new SnakepitError('game-error', 'The game failed, so its room was closed.');
    }
  }

  private isWaiting(): boolean {
    const { members, until } = this.awaited as NonNullable<Play['awaited']>;
    if (performance.now() < until && members.some((member) => member.holdTimer)) return true;
    this.awaited = undefined;
    return false;
  }

  private afterStep(): void {
    const { room, runner } = this;
    room.isChanged = true;
    const { all, json, delta } = room.members.linked;
    if (this.game.delta) {
      // Taken whoever listens: a game may count on it once a step.
      const packet = packetOfText(`["tick",${JSON.stringify(runner.frame())}]`);
      for (const link of delta) link.deliver(packet);
    }
    const takingJson = this.game.delta ? json : all;
    if (takingJson.length > 0) this.sendJson(takingJson);
    if (this.died.length > 0) this.sendDeaths();
    if (room.isOpen && this.recording.afterStep(this.game.episode?.(runner.state))) room.announce();
  }

  private sendJson(links: Subscriber[]): void {
    const packet = packetOfText(`["tick",${this.runner.encodeView().json}]`);
    const bytes = Buffer.byteLength(packet.text);
    const capacity = this.jsonCapacity(bytes);
    for (const link of links.slice(0, capacity)) link.deliver(packet);
    if (links.length <= capacity) return;
    const over = new Set(links.slice(capacity));
    for (const member of this.room.members.byId.values()) {
      if (member.link && over.has(member.link))
        this.room.door.remove(member, 'removed', this.tooLarge(bytes));
    }
  }

  /** How many members may get a state of this size on every tick. */
  private jsonCapacity(bytes: number): number {
    const { maxStateBytes, maxStateRate } = this.room.context.config;
    return bytes > maxStateBytes ? 0 : Math.floor(maxStateRate / (bytes * this.room.common.tickRate));
  }

  private tooLarge(bytes: number): SnakepitError {
    const advice = this.game.delta ? " Join with frames: 'delta', as the SDK does." : '';
    return new SnakepitError(
      'too-large',
      `A state of ${bytes} bytes is too much to send whole on every tick.${advice}`,
    );
  }

  private sendDeaths(): void {
    const { died } = this;
    this.died = [];
    for (const [playerId, details] of died) {
      const member = this.room.members.byId.get(playerId);
      if (!member) continue;
      member.seat.death = details;
      const packet = packetOf('die', details as object, ++member.seat.deaths);
      member.link?.deliver(packet);
    }
  }

  private sendPositions(moved: Set<Member>): void {
    this.moved = undefined;
    const { members } = this.room;
    const present = [...moved].filter((member) => members.has(member));
    if (present.length === 0) return;
    const positions = present.map(({ seat: { id, x, y } }) => ({ id, x, y }));
    members.broadcast(packetOf('positions', positions), present.length === 1 ? present[0]?.link : undefined);
  }
}
