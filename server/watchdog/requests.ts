// A game's code also runs before there is a room: its options' schema, and `setup`. No lease can keep a request that
// is stuck there from being tried on node after node, so the nodes remember the request itself.
import { setTimeout as delay } from 'node:timers/promises';
import { SnakepitError } from '../../shared/errors.js';
import { CallWatch, GameStopped, subjectOfRequest } from './calls.js';

/** How long a request that was stopped is refused. */
const STOPPED_MS = 30_000;
/** A node that is stuck says so several times in this long. */
const RUNNING_MS = 2000;
const LOOK_MS = 100;

const stuck = new Map<number, { until: number; isStopped: boolean }>();

function find(subject: number): { isStopped: boolean } | undefined {
  for (const [other, { until }] of stuck) if (until < performance.now()) stuck.delete(other);
  return stuck.get(subject);
}

/** A node has stopped this request, or is still running it. */
export function noteStuckRequest(subject: number, isStopped: boolean): void {
  if (find(subject)?.isStopped) return;
  stuck.set(subject, { until: performance.now() + (isStopped ? STOPPED_MS : RUNNING_MS), isStopped });
}

/** Undefined unless another node is stuck in the same request. Then it resolves when that has returned or been stopped. */
export function turnOfRequest(game: string, name: string, given: unknown): Promise<void> | undefined {
  const subject = stuck.size > 0 ? subjectOfRequest(game, name, given) : 0;
  const isRunning = (): boolean => find(subject)?.isStopped === false;
  const wait = async (): Promise<void> => {
    while (isRunning()) await delay(LOOK_MS);
  };
  return isRunning() ? wait() : undefined;
}

/** Runs the game's function `name`, unless it has just been stuck on the same `given`. */
export function runRequest<Result>(game: string, name: string, given: unknown, work: () => Result): Result {
  const subject = subjectOfRequest(game, name, given);
  const known = find(subject);
  if (known?.isStopped) throw new GameStopped(game, name);
  if (known)
    throw new SnakepitError('unavailable', 'The game is busy with the same request. Try again in a moment.');
  return new CallWatch(game, subject).run(name, work);
}
