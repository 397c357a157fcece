import { messageOf, SnakepitError } from '../../shared/errors.js';
import { packetOf } from '../replication/packet.js';
import { Replication } from '../replication/replication.js';
import { type Effect, type GameCommand, Refused } from '../simulation/commands.js';
import type { Simulation } from '../simulation/simulation.js';
import type { Member } from './members.js';
import { Positions } from './positions.js';
import { Recording, type ReplayMark } from './recording.js';
import type { RoomScope } from './room-scope.js';
import type { Tickable } from './ticker.js';

/** How long a room that has moved waits for the members that it had. */
const RETURN_MS = 2000;

const refusalFor = (thrown: unknown): SnakepitError =>
  thrown instanceof SnakepitError
    ? thrown
    : new SnakepitError('bad-request', messageOf(thrown).slice(0, 300));

/** Drives a room's simulation by the clock, and hands each tick to replication and the recording. */
export class GameLoop implements Tickable {
  readonly positions: Positions;
  /** Undefined in a room that has no ticks. */
  readonly replication: Replication | undefined;
  readonly recording: Recording;
  private stopTicks: (() => void) | undefined;
  private awaited: { members: Member[]; until: number } | undefined;

  constructor(
    private readonly room: RoomScope,
    readonly simulation: Simulation,
    replay: ReplayMark | null,
  ) {
    const { game } = simulation;
    const view = (): object => simulation.view();
    const customFrame = game.customFrames && (() => simulation.customFrame() as string);
    this.positions = new Positions(room.members);
    this.replication = game.step && new Replication({ view, customFrame, limits: room.context.config });
    const header = () => ({ room: room.options, tickRate: room.common.tickRate });
    const frame = (): string => this.replication?.frame ?? '';
    this.recording = new Recording(room.context.replays, { header, view, frame }, replay);
  }

  get audience(): number {
    return this.room.members.subscribers.length;
  }

  /** Starts the ticks, or goes on at the room's new rate. */
  start(): void {
    this.stopTicks?.();
    this.stopTicks = this.room.context.ticker.add(this, this.room.common.tickRate);
  }

  stop(): void {
    this.stopTicks?.();
    this.stopTicks = undefined;
    this.simulation.pause();
    this.replication?.rest();
    this.recording.stop();
  }

  /** Holds the ticks until these members are back, so that they miss none on their way to another node. */
  waitFor(members: Member[]): void {
    this.awaited = {
      members: [...(this.awaited?.members ?? []), ...members],
      until: performance.now() + RETURN_MS,
    };
  }

  /** Throws the game's refusal. Any other error of the game closes its room. */
  run(command: GameCommand): void {
    try {
      this.simulation.run(command);
    } catch (error) {
      if (error instanceof Refused) throw refusalFor(error.cause);
      this.room.fail(error);
    }
  }

  /** For a joining member's look at the view, which is the game's code too. */
  readView<Result>(read: (replication: Replication) => Result): Result | undefined {
    try {
      return this.replication && read(this.replication);
    } catch (error) {
      this.room.fail(error);
      throw new SnakepitError('game-error', 'The game failed, so its room was closed.');
    }
  }

  tick(): void {
    const { room, replication } = this;
    if (!(replication ? room.changes.begin() : room.changes.store.isSure()) || this.isWaiting()) return;
    try {
      if (replication && !this.simulation.askRemotePlayers()) this.step(replication);
    } catch (error) {
      room.fail(error);
    }
    this.positions.flush();
  }

  private step(replication: Replication): void {
    const { room, simulation } = this;
    simulation.step();
    simulation.askRemotePlayers();
    for (const [viewer, refusal] of replication.sendTick(room.members.subscribers, room.common.tickRate)) {
      const member = [...room.members.byId.values()].find(({ subscriber }) => subscriber === viewer);
      if (member) room.remove(member, 'removed', refusal);
    }
    for (const effect of simulation.takeEffects()) this.apply(effect);
    if (room.isOpen && this.recording.afterStep(simulation.replayEpisode())) room.announce();
  }

  private apply(effect: Effect): void {
    const { context, members } = this.room;
    if (effect.type === 'event') {
      if (context.hooks.has('gameEvent'))
        context.hooks.tell('gameEvent', { room: this.room.handle, event: effect.event, data: effect.data });
      return;
    }
    const member = members.byId.get(effect.playerId);
    if (!member) return;
    member.seat.death = effect.details;
    const packet = packetOf('die', effect.details, ++member.seat.deaths);
    member.subscriber?.deliver(packet);
  }

  private isWaiting(): boolean {
    const { awaited } = this;
    if (awaited && performance.now() < awaited.until && awaited.members.some(({ holdTimer }) => holdTimer))
      return true;
    this.awaited = undefined;
    return false;
  }
}
