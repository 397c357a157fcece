import { useState } from 'react';
import type { QueueOptions, QueueStatus } from '../sdk/index.js';
import type { AnyRoom, RoomResult } from './stay.js';
import { useStay } from './use-stay.js';

/**
 * Waits in a queue, and then is in the match, for as long as the component is mounted. It queues again when `deps`
 * change, and leaves the queue or the match when `queue` becomes null.
 *
 * @example const { room, search } = useQueue((how) => client.queue({ game: 'cards', queue: 'duel', ...how }));
 */
export function useQueue<Joined extends AnyRoom>(
  queue: ((how: Required<Pick<QueueOptions, 'signal' | 'onStatus'>>) => Promise<Joined>) | null | undefined,
  deps: readonly unknown[] = [],
): RoomResult<Joined> & { search: QueueStatus | undefined } {
  const [latest, setLatest] = useState<{ signal: AbortSignal; status: QueueStatus }>();
  const join = (signal: AbortSignal): Promise<Joined> => {
    setLatest(undefined);
    return (queue as NonNullable<typeof queue>)({
      signal,
      onStatus: (status) => setLatest({ signal, status }),
    });
  };
  const result = useStay(queue && join, deps, { isSearch: true });
  return {
    ...result,
    search: result.status === 'joining' && !latest?.signal.aborted ? latest?.status : undefined,
  };
}
