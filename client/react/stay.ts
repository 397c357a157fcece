import { SnakepitError } from '../../shared/errors.js';
import type { Room, RoomStatus } from '../sdk/index.js';

export type AnyRoom = Pick<Room<never, unknown>, 'status' | 'on' | 'leave'>;

export interface RoomResult<Joined> {
  room: Joined | undefined;
  status: 'idle' | 'joining' | 'failed' | RoomStatus;
  /** Why the join failed, or why the player was removed. */
  error: Error | undefined;
}

interface Way {
  /** The signal aborts when the stay is over. */
  join(signal: AbortSignal): Promise<AnyRoom>;
  /** It may take minutes, and leads to a new room. So no seat waits for it. */
  isSearch: boolean;
}

type Report = (result: RoomResult<AnyRoom>) => void;

export const JOINING = { room: undefined, status: 'joining', error: undefined } as const;
const CHANGES = ['status', 'info', 'playerJoined', 'playerLeft', 'playerUpdated'] as const;
/** How long a seat waits for a remount, and at most for the `join` that a remount has called. */
const GRACE_MS = 250;
const LONGEST_GRACE_MS = 5000;

/** A client gives the same `Room` to all who join it, so only the last of them may leave. */
const holders = new WeakMap<AnyRoom, number>();
const staysById = new Map<string, Stay>();
let joinsUnderWay = 0;

/** One call of `join`, and the seat that it got. It outlasts the effects that use it, since React runs those again. */
export class Stay {
  readonly #deps: readonly unknown[];
  readonly #id: string | undefined;
  readonly #users = new Set<Report>();
  #result: RoomResult<AnyRoom> = JOINING;
  #release: (() => void) | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  readonly #over = new AbortController();

  /** The stay that `id` names, or else a component's `own`, if it was made for these `deps`. Otherwise a new one. */
  static for(way: Way, deps: readonly unknown[], id: string | undefined, own: Stay | undefined): Stay {
    const known = id === undefined ? own : staysById.get(id);
    const stay = known?.fits(deps, id) ? known : new Stay(way, deps, id);
    for (const other of [own, known]) if (other !== stay) other?.endIfUnused();
    return stay;
  }

  private constructor(way: Way, deps: readonly unknown[], id: string | undefined) {
    this.#deps = [...deps];
    this.#id = id;
    if (id !== undefined) staysById.set(id, this);
    // By then an earlier stay has asked to leave, and one that React dropped at once knows not to join.
    queueMicrotask(() => this.#enter(way));
  }

  /** Reports the present result and each later one, until the function that it returns is called. */
  use(report: Report): () => void {
    clearTimeout(this.#timer);
    this.#users.add(report);
    report(this.#result);
    return () => {
      this.#users.delete(report);
      if (this.#users.size === 0) this.#endAfterGrace(GRACE_MS);
    };
  }

  endIfUnused(): void {
    if (this.#users.size > 0 || this.#isOver) return;
    this.#over.abort();
    clearTimeout(this.#timer);
    if (this.#id !== undefined && staysById.get(this.#id) === this) staysById.delete(this.#id);
    this.#release?.();
  }

  get #isOver(): boolean {
    return this.#over.signal.aborted;
  }

  private fits(deps: readonly unknown[], id: string | undefined): boolean {
    return (
      !this.#isOver &&
      this.#result.status !== 'failed' &&
      id === this.#id &&
      deps.length === this.#deps.length &&
      deps.every((dep, index) => Object.is(dep, this.#deps[index]))
    );
  }

  #endAfterGrace(waitedMs: number): void {
    this.#timer = setTimeout(() => {
      if (joinsUnderWay > 0 && waitedMs < LONGEST_GRACE_MS) this.#endAfterGrace(waitedMs + GRACE_MS);
      else this.endIfUnused();
    }, GRACE_MS);
  }

  async #enter({ join, isSearch }: Way): Promise<void> {
    if (this.#isOver) return;
    if (!isSearch) joinsUnderWay++;
    try {
      this.#hold(await join(this.#over.signal));
      if (this.#isOver) this.#release?.();
    } catch (error) {
      this.#report({
        room: undefined,
        status: 'failed',
        error: error instanceof Error ? error : new Error(String(error)),
      });
    } finally {
      if (!isSearch) joinsUnderWay--;
    }
  }

  #hold(room: AnyRoom): void {
    let error: Error | undefined;
    const update = (): void => this.#report({ room, status: room.status, error });
    const stops = CHANGES.map((event) => room.on(event, update));
    stops.push(
      room.on('removed', ({ code, message }) => {
        error = new SnakepitError(code, message);
        update();
      }),
    );
    holders.set(room, (holders.get(room) ?? 0) + 1);
    this.#release = () => {
      for (const stop of stops) stop();
      holders.set(room, (holders.get(room) as number) - 1);
      if (holders.get(room) === 0) room.leave({ forNow: true }).catch(() => {});
    };
    update();
  }

  #report(result: RoomResult<AnyRoom>): void {
    this.#result = result;
    for (const report of this.#users) report(result);
  }
}
