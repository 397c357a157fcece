import type { RoomOptions } from '../../shared/room-types.js';
import type { GameAccount, SavedData } from '../accounts/types.js';
import type { LeaveReason, NewBot } from '../game/context.js';

/** What `testGame` gives. */
export interface GameTest<State, View, Reply = unknown, OwnView = object> {
  readonly state: State;
  /** What a spectator would see now. */
  readonly view: View & { tick: number };
  /** Everything that the game emitted. */
  readonly events: { tick: number; event: string; data: unknown }[];
  /** Every `die` that it sent. */
  readonly deaths: { tick: number; playerId: string; details: object }[];
  /** Every callback that it published. */
  readonly published: { tick: number; id: string; payload: unknown; to: string | undefined }[];
  /** Every `save`, `score` and `report`, whether or not the player has an account. */
  readonly saves: {
    tick: number;
    playerId: string;
    set?: SavedData;
    add?: Record<string, number>;
    max?: Record<string, number>;
  }[];
  readonly scores: { tick: number; playerId: string; board: string; value: number }[];
  readonly reports: { tick: number; ranking: string[][]; details?: unknown }[];
  /** What the game last gave to `describe`. */
  readonly details: unknown;
  /** The ids of the bots that have a seat. */
  readonly bots: string[];
  /** Every throw of the game's `bot`, and every move or seat of a bot that was refused. A server plays on too. */
  readonly botErrors: { tick: number; error: unknown }[];
  readonly locked: boolean;
  readonly ended: boolean;
  /** What the game gave to `end`. */
  readonly result: unknown;
  /** Seconds until the game wakes, or null. */
  readonly wakeIn: number | null;
  /**
   * What that player would see now.
   *
   * @example expect(match.viewFor('ada').hand).toHaveLength(5);
   */
  viewFor(playerId: string | null): View & OwnView & { tick: number };
  /**
   * Runs `admit` too, and throws its refusal. What an `account` leaves out is as in a new one.
   *
   * @example match.join('ada', 'Ada', { account: { data: { coins: 50 } } });
   */
  join(
    playerId: string,
    name?: string,
    from?: { user?: string; data?: unknown; account?: Partial<GameAccount>; team?: number },
  ): void;
  /**
   * Seats the game's bot as a host or a queue would, and returns its id. It moves in `step` and `wait`.
   *
   * @example const rival = match.addBot({ level: 'hard' });
   */
  addBot(bot?: NewBot): string;
  /** @example match.removeBot(rival); */
  removeBot(playerId: string): void;
  /** @example match.leave('ada', 'timeout'); */
  leave(playerId: string, reason?: LeaveReason): void;
  /** @example match.away('ada'); */
  away(playerId: string): void;
  /** @example match.back('ada'); */
  back(playerId: string): void;
  /** @example match.ready('ada'); */
  ready(playerId: string): void;
  /**
   * Returns the game's reply. With a `tick`, the input waits for that step, which throws any refusal.
   *
   * @example expect(() => match.input('bob', { play: 7 })).toThrow('not your turn');
   */
  input(
    playerId: string,
    input: unknown,
    when?: { tick?: number; seenTick?: number; isHost?: boolean },
  ): Reply;
  /** @example const reply = match.command({ grant: 'shield', to: 'ada' }); */
  command(value: unknown): unknown;
  /**
   * As the room's host would.
   *
   * @example match.configure({ maxPlayers: 4 });
   */
  configure(options: RoomOptions): void;
  /** @example match.start(); */
  start(): void;
  /**
   * As when the room closes before the game has ended.
   *
   * @example
   * match.close();
   * expect(match.scores).toHaveLength(2);
   */
  close(): void;
  /** @example match.rename('ada', 'Countess'); */
  rename(playerId: string, name: string): void;
  /**
   * In a turn-based game the step is what comes next: the bots' move, or the wake that is set.
   *
   * @example expect(match.step(10).ball.x).toBeGreaterThan(0);
   */
  step(ticks?: number): View & { tick: number };
  /**
   * Lets time pass: a turn-based game wakes and its bots move as they are due, and any other plays its ticks.
   *
   * @example match.wait(30);
   */
  wait(seconds: number): void;
  /**
   * Passes the state through JSON, as a move to another node does. Throws if that would change it. The next
   * `step` gets `pausedSeconds`.
   *
   * @example
   * match.handOver();
   * expect(match.step().ball.x).toBeGreaterThan(0);
   */
  handOver(pausedSeconds?: number): void;
}
