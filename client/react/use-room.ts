import { useEffect, useState } from 'react';
import { SnakepitError } from '../../shared/errors.js';
import type { Room, RoomStatus } from '../sdk/index.js';

type AnyRoom = Pick<Room<never, unknown>, 'status' | 'on' | 'leave'>;

export interface RoomResult<Joined> {
  room: Joined | undefined;
  status: 'idle' | 'joining' | 'failed' | RoomStatus;
  /** Why the join failed, or why the player was removed. */
  error: Error | undefined;
}

const IDLE = { room: undefined, status: 'idle', error: undefined } as const;
const JOINING = { ...IDLE, status: 'joining' } as const;
const CHANGES = ['status', 'info', 'playerJoined', 'playerLeft', 'playerUpdated'] as const;

/** A client gives the same `Room` to all who join it, so only the last of them may leave. */
const holders = new WeakMap<AnyRoom, number>();

/** Reports each change of `room`. The function that it returns lets the room go. */
function hold<Joined extends AnyRoom>(
  room: Joined,
  report: (result: RoomResult<Joined>) => void,
): () => void {
  let error: Error | undefined;
  const update = (): void => report({ room, status: room.status, error });
  const stops = CHANGES.map((event) => room.on(event, update));
  stops.push(
    room.on('removed', ({ code, message }) => {
      error = new SnakepitError(code, message);
      update();
    }),
  );
  holders.set(room, (holders.get(room) ?? 0) + 1);
  update();
  return () => {
    for (const stop of stops) stop();
    holders.set(room, (holders.get(room) as number) - 1);
    if (holders.get(room) === 0) room.leave().catch(() => {});
  };
}

/**
 * Is in a room for as long as the component is mounted. It joins again when `deps` change, and waits while `join`
 * is null.
 *
 * @example const { room, status, error } = useRoom(() => client.join(key), [key]);
 */
export function useRoom<Joined extends AnyRoom>(
  join: (() => Promise<Joined>) | null | undefined,
  deps: readonly unknown[] = [],
): RoomResult<Joined> {
  const [result, setResult] = useState<RoomResult<Joined>>();

  // `join` is new on each render; `deps` say when it differs.
  useEffect(() => {
    if (!join) return;
    let isWanted = true;
    let release: (() => void) | undefined;
    const report = (latest: RoomResult<Joined>): void => {
      if (isWanted) setResult(latest);
    };
    // Strict mode cleans its first run up at once. A moment later, that run knows not to join, or make a room.
    queueMicrotask(async () => {
      if (!isWanted) return;
      try {
        release = hold(await join(), report);
        if (!isWanted) release();
      } catch (error) {
        report({
          ...IDLE,
          status: 'failed',
          error: error instanceof Error ? error : new Error(String(error)),
        });
      }
    });
    return () => {
      isWanted = false;
      release?.();
      setResult(undefined);
    };
  }, [!join, ...deps]);

  return join ? (result ?? JOINING) : IDLE;
}
