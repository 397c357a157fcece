import type { AnyRoom, RoomResult } from './stay.js';
import { useStay } from './use-stay.js';

/**
 * Is in a room for as long as the component is mounted. It joins again when `deps` change, and waits while `join`
 * is null. With an `id`, a component that is mounted anew takes the seat over without calling `join`.
 *
 * @example const { room, status, error } = useRoom(() => client.join(key), [key]);
 */
export function useRoom<Joined extends AnyRoom>(
  join: (() => Promise<Joined>) | null | undefined,
  deps: readonly unknown[] = [],
  { id }: { id?: string } = {},
): RoomResult<Joined> {
  return useStay(join && (() => join()), deps, { id });
}
