import type { CallbackId } from '../../shared/events.js';
import type { BotLevel } from '../../shared/room-types.js';
import type { GameAccount } from '../accounts/types.js';
import type { Random } from './random.js';

export type LeaveReason = 'left' | 'timeout' | 'removed' | 'room-closed';

export interface NewBot {
  /** `Bot 1`, `Bot 2` and so on by default. */
  name?: string | undefined;
  team?: number | undefined;
  level?: BotLevel | undefined;
}

/** How a game acts on its room. What a function asks for here happens once it has returned, and not if it throws. */
export interface GameContext {
  /** The tick being played, from 1; between two ticks, the last one. */
  readonly tick: number;
  /** Seconds until the pending `wake`, as this function began; or null. */
  readonly wakeIn: number | null;
  /**
   * Tells the host's `gameEvent` hooks.
   *
   * @example context.emit('goal', { by: playerId });
   */
  emit(event: string, data?: unknown): void;
  /**
   * Sends `die` to one player, on resume if it is away.
   *
   * @example context.die(playerId, { cause: 'lava' });
   */
  die(playerId: string, details: object): void;
  /**
   * Sends a callback to every member, or to the one in `to`.
   *
   * @example context.publish('hint', { text: 'Go left.' }, { to: playerId });
   */
  publish(id: CallbackId, payload?: unknown, options?: { to?: string }): void;
  /**
   * While it is locked, no new player may enter, and quick play passes the room by.
   *
   * @example if (state.players.length === 2) context.lock(true);
   */
  lock(isLocked: boolean): void;
  /**
   * In a turn-based game: one `step` after that long, in place of any earlier wake. Null cancels it.
   *
   * @example context.wake(30);
   */
  wake(seconds: number | null): void;
  /**
   * Members get the last state, then `ended` with the result, and the room closes.
   *
   * @example context.end({ winner: playerId });
   */
  end(result?: unknown): void;
  /**
   * Writes fields of the player's saved data, exactly once. `set` replaces them, `add` adds to numbers, and `max` raises them.
   *
   * @example context.save(playerId, { set: { skin: 'gold' }, add: { coins: -50 } });
   */
  save(
    playerId: string,
    change: { set?: Record<string, unknown>; add?: Record<string, number>; max?: Record<string, number> },
  ): void;
  /**
   * Enters a value on one of the game's `leaderboards`.
   *
   * @example context.score(playerId, 'best', player.points);
   */
  score(playerId: string, board: string, value: number): void;
  /**
   * Puts a match into its players' histories. `ranking` lists places, best first; ids in one place have tied.
   *
   * @example context.report({ ranking: [[winnerId], [loserId]], details: { moves: 31 } });
   */
  report(match: { ranking: string[][]; details?: unknown }): void;
  /**
   * Seats a bot, if there is a free seat, and returns its id. It comes through `admit`, `join` and `ready`.
   *
   * @example context.addBot({ name: 'Robo', team: 1, level: 'hard' });
   */
  addBot(bot?: NewBot): string;
  /**
   * Unseats a bot, which goes through `leave`. Any other id is ignored.
   *
   * @example context.removeBot(state.botIds[0]);
   */
  removeBot(playerId: string): void;
  /**
   * Lets the game's `bot` play a person's seat, until it is turned off or the person is `back`.
   *
   * @example away: (state, playerId, context) => context.standIn(playerId, true),
   */
  standIn(playerId: string, isOn?: boolean): void;
  /**
   * Shows JSON of up to 1 kB as `details` in the room's summary. Null takes it away.
   *
   * @example context.describe({ map: 'desert', round: 2 });
   */
  describe(details: unknown): void;
}

export interface StepContext extends GameContext {
  /** In a turn-based game: this step came from `wake`, and not from something that was done. */
  readonly woke: boolean;
  /** On the first step after a restart, a handover or a crash: how long the room's clock stood still. Otherwise 0. */
  readonly pausedSeconds: number;
}

export interface JoinContext extends GameContext {
  /** The `user` of the player's session token. */
  readonly user: string | undefined;
  /** The player's account, as it was stored when the player came. */
  readonly account: GameAccount | undefined;
  /** The join request's `data`. It is the client's own word, unless a `join` hook replaced it. */
  readonly data: unknown;
  /** The index of the player's team, from 0, if a queue or `addBot` gave it one. */
  readonly team: number | undefined;
  /** Whether the server plays this seat, with the game's `bot`. */
  readonly isBot: boolean;
  /** A bot's, as it was given to `addBot`. */
  readonly level: BotLevel | undefined;
}

/** What a bot has besides its view. It moves with the room. */
export interface BotContext<Options = object> {
  /** This bot's own generator, for `nextRandom`. */
  readonly random: Random;
  /** JSON that the bot may change, and gets again at its next call. It starts as `{}`. */
  // biome-ignore lint/suspicious/noExplicitAny: only the bot knows what it keeps there
  readonly memory: Record<string, any>;
  /** The game's options in this room, without its secret ones. */
  readonly options: Options;
  /** As it was given to `addBot`. */
  readonly level: BotLevel | undefined;
}

export interface LeaveContext extends GameContext {
  readonly reason: LeaveReason;
}

export interface CommandContext<Reply = unknown> extends GameContext {
  /**
   * What the caller's promise resolves to.
   *
   * @example context.reply({ card: state.deck.pop() });
   */
  reply(value: Reply): void;
}

export interface InputContext<Reply = unknown> extends CommandContext<Reply> {
  /** The tick, with its fraction, that the player had on screen. Never more than 300 ms back. */
  readonly seenTick: number;
  /** Whether the player was the room's host when it sent this. */
  readonly isHost: boolean;
}
