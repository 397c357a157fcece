import { copyJson } from '../../shared/copy-json.js';
import { messageOf, type Refusal } from '../../shared/errors.js';
import type { InitSetup, JoinRequest } from '../../shared/events.js';
import { decodePatches } from '../../shared/patch/decoder.js';
import { stateOf } from '../../shared/setup-state.js';
import { ConfigError } from '../config/setting.js';
import type { BotContext } from '../game/context.js';
import type { Game } from '../game/game.js';
import { seedRandom } from '../game/random.js';
import { BareSocket, type Target } from './bare-socket.js';
import type { Tally } from './tally.js';

export interface BotWork {
  game: Game;
  /** In a turn-based game, the pause before each move. */
  thinkSeconds: number;
  frames: 'patch' | 'json';
}

/** What a player tells whoever seats it. */
export interface BotListener {
  /** Its game has ended, or it was removed. */
  unseated(): void;
  failed(error: Error): void;
}

/** A simulated player of any game. It follows the frames as a page does, and plays what the game's `bot` says. */
export class BotPlayer {
  /** Since its last `join`. */
  isUnseated = false;
  private readonly socket: BareSocket;
  private playerId = '';
  private context!: BotContext;
  private view = { tick: 0 };
  private decode: ((frame: string) => object) | undefined;
  private lastTickAt: number | undefined;
  private isPlaying = false;
  private hasLeft = false;
  private thinking: NodeJS.Timeout | undefined;

  constructor(
    target: Target,
    private readonly work: BotWork,
    private readonly tally: Tally,
    private readonly index: number,
    private readonly listener: BotListener,
  ) {
    this.socket = new BareSocket(target, tally, (packet) =>
      this.receive(JSON.parse(packet.toString('utf8', 2))),
    );
  }

  /** Resolves to the room's key. */
  join(room: Pick<JoinRequest, 'room' | 'create'>): Promise<string> {
    this.isPlaying = this.isUnseated = false;
    return this.socket.join({ ...room, name: `Player ${this.index}`, frames: this.work.frames });
  }

  /** A game that has started by itself may refuse. */
  start(): void {
    this.socket.request('start').catch(() => {});
  }

  leave(): void {
    this.hasLeft = true;
    this.isPlaying = false;
    clearTimeout(this.thinking);
    this.socket.leave();
  }

  private receive([event, value]: [string, never]): void {
    const { tally } = this;
    // A seat that was on its way would set the player thinking again, and keep the process alive.
    if (this.hasLeft) return;
    if (event === 'init setup') this.seated(value);
    else if (!this.isPlaying) return;
    else if (event === 'tick') this.ticked(value);
    else if (event === 'callback') tally.callbacks += 1;
    else if (event === 'die') {
      tally.deaths += 1;
      this.socket.send('ready');
    } else if (event === 'refused' || event === 'removed') this.refused(value);
    if (event !== 'ended' && event !== 'removed') return;
    this.isPlaying = false;
    this.isUnseated = true;
    this.listener.unseated();
  }

  private refused({ code }: Refusal): void {
    // An input may cross the game's ending on its way.
    if (code !== 'not-in-room') this.tally.refused(code);
  }

  private seated(setup: InitSetup): void {
    this.playerId = setup.clientId;
    this.context = { random: seedRandom(this.index), memory: {}, level: undefined, options: setup.room };
    this.view = stateOf(setup) as { tick: number };
    this.decode = this.lastTickAt = undefined;
    this.isPlaying = true;
    if (this.work.game.turnBased) this.think();
  }

  private ticked(frame: string | object): void {
    if (typeof frame !== 'string') this.decode = undefined;
    else this.decode ??= decodePatches(this.view);
    this.view = (this.decode?.(frame as string) ?? frame) as { tick: number };
    if (this.work.game.turnBased) {
      this.tally.turnTicks += 1;
      this.think();
      return;
    }
    const now = performance.now();
    if (this.lastTickAt !== undefined) this.tally.ticked(now - this.lastTickAt);
    this.lastTickAt = now;
    const input = this.decide();
    if (input !== undefined) this.socket.send('input', input);
  }

  /** A turn-based game has no clock to be late by, so its moves are asks, whose answers are timed. */
  private think(): void {
    this.thinking ??= setTimeout(async () => {
      const input = this.isPlaying ? this.decide() : undefined;
      if (input !== undefined) {
        const asked = this.tally.asked();
        await this.socket.request('ask', input).catch((refusal) => this.refused(refusal));
        asked();
      }
      this.thinking = undefined;
      if (input !== undefined && this.isPlaying) this.think();
    }, this.work.thinkSeconds * 1000);
  }

  private decide(): unknown {
    const { game } = this.work;
    try {
      return game.bot?.(copyJson(this.view), this.playerId, this.context);
    } catch (cause) {
      this.listener.failed(new ConfigError(`The bot of ${game.name} threw: ${messageOf(cause)}`, { cause }));
      return undefined;
    }
  }
}
