import type { BotLevel } from '../../../shared/room-types.js';
import type { LeaveReason } from '../../game/context.js';
import type { Game } from '../../game/game.js';
import type { Recorder } from '../../journal/recorder.js';
import { recordGame } from '../../journal/rerun.js';
import type { GameTest } from '../../simulation/game-test.js';
import type { Simulation } from '../../simulation/simulation.js';
import { startTest, type TestOptions } from '../../simulation/test-kit.js';
import { GameStopped } from '../../watchdog/calls.js';
import { brief } from './difference.js';

/** How a match's room is made. */
export interface Opening {
  options: TestOptions;
  maxPlayers: number;
  tickRate: number;
  /** What each player joins with. */
  data: unknown;
}

export type Action =
  | { type: 'join'; id: string; hasAccount: boolean }
  /** A queue fills every seat at once. The last may be a bot's. */
  | { type: 'match'; teams: number[]; hasBot: boolean; level?: BotLevel | undefined }
  | { type: 'leave'; id: string; reason: LeaveReason }
  | { type: 'away' | 'back' | 'ready' | 'rename' | 'removeBot'; id: string }
  | { type: 'input'; id: string; input: unknown; ticksBehind: number }
  | { type: 'step'; ticks: number }
  | { type: 'handOver'; pausedSeconds: number }
  | { type: 'addBot' | 'start' | 'configure' | 'close' };

export function describe(action: Action, { turnBased }: Game): string {
  const id = 'id' in action ? action.id : '';
  if (action.type === 'input') return `${id} sends ${brief(action.input)}`;
  if (action.type === 'step')
    return turnBased ? 'time passes' : `${action.ticks} ${action.ticks > 1 ? 'ticks' : 'tick'}`;
  return {
    join: `${id} joins`,
    match: 'a queue fills the seats',
    leave: `${id} leaves`,
    away: `${id} drops`,
    back: `${id} comes back`,
    ready: `${id} is ready`,
    rename: `${id} takes another name`,
    addBot: 'a bot is added',
    removeBot: `${id} is removed`,
    handOver: 'the room is handed over',
    start: 'the host starts',
    configure: 'the host sets the options',
    close: 'the room closes',
  }[action.type];
}

/** A room with no clock, which takes only what a real one could be told. */
export class Table {
  readonly test: GameTest<unknown, object>;
  readonly simulation: Simulation;
  /** The people who have a seat, and whether each is away. The first is the host. */
  readonly people = new Map<string, boolean>();
  readonly recorder: Recorder | undefined;
  private tick = 0;
  private isClosed = false;

  /** With `checkEvery`, the match is written down. */
  constructor(
    private readonly game: Game,
    private readonly opening: Opening,
    checkEvery?: number,
  ) {
    const room = checkEvery
      ? recordGame(game, opening.options, checkEvery)
      : startTest(game, opening.options);
    this.test = room.test;
    this.simulation = room.simulation;
    this.recorder = 'recorder' in room ? room.recorder : undefined;
  }

  get isOver(): boolean {
    return this.isClosed || this.test.ended;
  }

  get freeSeats(): number {
    return this.opening.maxPlayers - this.people.size - this.test.bots.length;
  }

  /** A history that is being shrunk may have lost what an action depends on. */
  allows(action: Action): boolean {
    if (this.isOver) return false;
    const isMatch = !!this.opening.options.match;
    if (action.type === 'match') return true;
    if (action.type === 'join') return !isMatch && this.freeSeats > 0;
    if (action.type === 'removeBot') return this.test.bots.includes(action.id);
    if (action.type === 'leave') return this.people.has(action.id);
    if ('id' in action) return this.people.get(action.id) === (action.type === 'back');
    // A spectator is enough to keep an ordinary room's clock going.
    return this.people.size > 0 || (!isMatch && ['step', 'handOver', 'close'].includes(action.type));
  }

  /** Gives the game's reply, or throws what the game does. */
  apply(action: Action): unknown {
    const { test, people } = this;
    switch (action.type) {
      case 'join':
        return this.seat(action.id, { account: action.hasAccount ? {} : undefined });
      case 'match':
        return this.seatMatch(action);
      case 'leave':
        people.delete(action.id);
        return test.leave(action.id, action.reason);
      case 'away':
      case 'back':
        people.set(action.id, action.type === 'away');
        return test[action.type](action.id);
      case 'ready':
      case 'removeBot':
        return test[action.type](action.id);
      case 'rename':
        return test.rename(action.id, `${action.id} again`);
      case 'input': {
        const [host] = people.keys();
        return test.input(action.id, action.input, {
          isHost: action.id === host,
          seenTick: this.tick - action.ticksBehind,
        });
      }
      case 'step':
        // With no wake set, a turn-based game has no step coming, but its bots may have a move.
        if (this.game.turnBased && test.wakeIn === null) return test.wait(1);
        this.tick = test.step(action.ticks).tick;
        return undefined;
      case 'handOver':
        return test.handOver(action.pausedSeconds);
      case 'configure':
        return test.configure({});
      case 'close':
        this.isClosed = true;
        return test.close();
      default:
        return test[action.type]();
    }
  }

  private seat(id: string, from: object): void {
    this.test.join(id, id.toUpperCase(), { data: this.opening.data, ...from });
    this.people.set(id, false);
  }

  private seatMatch({ teams, hasBot, level }: Action & { type: 'match' }): void {
    const seats = teams.flatMap((size, team) => Array<number>(size).fill(team));
    // A refusal calls the match off.
    this.isClosed = true;
    seats.forEach((team, index) => {
      const moreToCome = index < seats.length - 1;
      if (moreToCome || !hasBot) this.seat(`p${index + 1}`, { team, account: {}, moreToCome });
      else this.test.addBot({ team, level });
    });
    this.isClosed = false;
  }
}

/** Refusals are a part of play, and errors are for a `Trial` to find. */
export function playOn(table: Table, action: Action): void {
  try {
    if (table.allows(action)) table.apply(action);
  } catch (error) {
    if (error instanceof GameStopped) throw error;
  }
}
