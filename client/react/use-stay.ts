import { useEffect, useRef, useState, useSyncExternalStore } from 'react';
import { type AnyRoom, JOINING, type RoomResult, Stay } from './stay.js';

const IDLE = { ...JOINING, status: 'idle' } as const;

function createStore() {
  let result: RoomResult<AnyRoom> = JOINING;
  let onChange: (() => void) | undefined;
  return {
    get: () => result,
    set(latest: RoomResult<AnyRoom>): void {
      result = latest;
      onChange?.();
    },
    subscribe(listener: () => void): () => void {
      onChange = listener;
      return () => {
        onChange = undefined;
      };
    },
  };
}

/** Keeps a `Stay` for as long as the component is mounted. */
export function useStay<Joined extends AnyRoom>(
  join: ((signal: AbortSignal) => Promise<Joined>) | null | undefined,
  deps: readonly unknown[],
  { id, isSearch = false }: { id?: string | undefined; isSearch?: boolean },
): RoomResult<Joined> {
  // Not plain state: React renders a store's change, and runs the effects, before the next task. That is when the SDK
  // hands out what came with the join, so an effect's subscription is in time for it.
  const [store] = useState(createStore);
  const result = useSyncExternalStore(store.subscribe, store.get, store.get);
  const stay = useRef<Stay | undefined>(undefined);

  // `join` is new on each render; `deps` say when it differs.
  useEffect(() => {
    if (!join) return stay.current?.endIfUnused();
    stay.current = Stay.for({ join, isSearch }, deps, id, stay.current);
    const stop = stay.current.use(store.set);
    return () => {
      stop();
      store.set(JOINING);
    };
  }, [!join, id, ...deps]);

  return join ? (result as RoomResult<Joined>) : IDLE;
}
