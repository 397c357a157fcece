import { useCallback, useEffect, useMemo, useRef, useSyncExternalStore } from 'react';

interface HasState<State> {
  readonly state: State;
  on(event: 'tick' | 'status', listener: () => void): () => void;
}

const isPlain = (value: unknown): value is Record<string, unknown> =>
  Array.isArray(value) || (!!value && Object.getPrototypeOf(value) === Object.prototype);

/** Every tick brings new objects, so only their contents can tell that nothing has changed. */
function isSame(a: unknown, b: unknown): boolean {
  if (Object.is(a, b)) return true;
  if (!isPlain(a) || !isPlain(b) || Array.isArray(a) !== Array.isArray(b)) return false;
  const [keys, otherKeys] = [Object.keys(a), Object.keys(b)];
  return (
    keys.length === otherKeys.length &&
    keys.every((key, index) => key === otherKeys[index] && isSame(a[key], b[key]))
  );
}

/**
 * The room's newest state, or the part of it that `select` picks. The component renders again only when that has
 * changed. Undefined while there is no room.
 *
 * @example const scores = useRoomState(room, (state) => state.scores);
 */
export function useRoomState<State, Part = State>(
  room: HasState<State>,
  select?: (state: State) => Part,
): Part;
export function useRoomState<State, Part = State>(
  room: HasState<State> | null | undefined,
  select?: (state: State) => Part,
): Part | undefined;
export function useRoomState(
  room: HasState<unknown> | null | undefined,
  select?: (state: unknown) => unknown,
): unknown {
  const subscribe = useCallback(
    (onChange: () => void) => {
      // A resume brings a state without a tick.
      const stops = [room?.on('tick', onChange), room?.on('status', onChange)];
      return () => {
        for (const stop of stops) stop?.();
      };
    },
    [room],
  );

  const rendered = useRef<unknown>(undefined);
  const read = useMemo(() => {
    let last: { state: unknown; part: unknown } | undefined;
    return (): unknown => {
      if (!room || !select) return room?.state;
      const { state } = room;
      if (last && last.state === state) return last.part;
      const [before, part] = [last ? last.part : rendered.current, select(state)];
      last = { state, part: isSame(before, part) ? before : part };
      return last.part;
    };
  }, [room, select]);

  const value = useSyncExternalStore(subscribe, read, read);
  useEffect(() => {
    rendered.current = value;
  }, [value]);
  return value;
}
