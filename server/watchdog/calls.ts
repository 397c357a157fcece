import { createHash } from 'node:crypto';
import { inspect } from 'node:util';
import { SnakepitError } from '../../shared/errors.js';
import { CALL, Cells, FUNCTION, GAME, RESTARTED_FRAME, STACK_BYTES, STOP, subjectOfKey } from './cells.js';

const NAME_BYTES = 128;
const LAST_CALL = 2 ** 30;

/** What a game's function throws when the watchdog has stopped it. It is never a refusal: the state is half changed. */
export class GameStopped extends SnakepitError {
  constructor(
    readonly game: string,
    readonly functionName?: string,
  ) {
    const what = functionName ? `The ${functionName} function` : 'A function';
    super('game-error', `${what} of the game "${game}" did not return in time, and was stopped.`);
  }
}

/** One for the process, since it has one main thread however many servers it runs. */
export const cells = new Cells();
export const stopListeners = new Set<(stopped: GameStopped, subject: number) => void>();

const { numbers, subject: subjectCell } = cells;
const places = new Map<string, number>();
let nextPlace = STACK_BYTES;
let calls = 0;

function placeOf(name: string): number {
  let place = places.get(name);
  if (place === undefined) {
    place = nextPlace;
    places.set(name, place);
    nextPlace = cells.write(place, String(name), NAME_BYTES);
  }
  return place;
}

function stopped(): GameStopped {
  numbers[STOP] = 0;
  const error = new GameStopped(cells.read(numbers[GAME] as number), cells.read(numbers[FUNCTION] as number));
  error.stack = `${error.name}: ${error.message}\n${cells.read(0)}`;
  for (const listener of stopListeners) listener(error, subjectCell[0] as number);
  return error;
}

/** The watchdog drops the game's frames and runs this one again. It then throws, and all our code unwinds as usual. */
const restartable = {
  'snakepit game call'<Result>(work: () => Result): Result {
    if (numbers[STOP] === calls) throw stopped();
    return work();
  },
}[RESTARTED_FRAME];

/** Stands for work that has no room yet, and is the same on every node that is asked for the same. */
export function subjectOfRequest(game: string, name: string, given: unknown): number {
  const text = inspect([game, name, given], { depth: null, maxArrayLength: null, maxStringLength: null });
  return -1 - createHash('sha256').update(text).digest().readUIntBE(0, 6);
}

/** Runs one game's functions where the watchdog can see them. That takes five stores, and no look at a clock. */
export class CallWatch {
  private readonly game: number;

  constructor(
    game: string,
    private readonly subject = 0,
    private readonly onStop?: (stopped: GameStopped) => void,
  ) {
    this.game = placeOf(game);
  }

  /** `onStop` hears of a stop even if the caller takes no notice of errors. */
  static forRoom(game: string, key: string, onStop?: (stopped: GameStopped) => void): CallWatch {
    return new CallWatch(game, subjectOfKey(key), onStop);
  }

  /** Throws `GameStopped` if `work` takes too long. */
  run<Result>(name: string, work: () => Result): Result {
    // A game that plays another inside it answers for both.
    if (numbers[CALL] !== 0) return work();
    calls = calls === LAST_CALL ? 1 : calls + 1;
    subjectCell[0] = this.subject;
    numbers[GAME] = this.game;
    numbers[FUNCTION] = placeOf(name);
    numbers[CALL] = calls;
    try {
      return restartable(work);
    } catch (error) {
      if (error instanceof GameStopped) this.onStop?.(error);
      throw error;
    } finally {
      numbers[CALL] = 0;
    }
  }
}
