// One timer pings every WebSocket and notices the silent ones. With a timer each, the process would wake twice for
// every ping, which costs several times the ping itself.

/** The server pings and the client only answers, so a hidden tab's throttled timers don't matter. */
export const PING_INTERVAL_MS = 5000;
export const PING_TIMEOUT_MS = 9000;
/** Each connection is visited this often, together with the others of its group. */
const VISIT_MS = 1000;
const GROUPS = 10;

export interface Pingable {
  /** Whether anything has come since the last visit. */
  wasHeard: boolean;
  /** Whether the client expects pings even while it talks. */
  readonly awaitsPings: boolean;
  ping(): void;
  cut(): void;
}

interface Schedule {
  pingAt: number;
  /** Counted from a ping, so that a stall of this process is not taken for the client's silence. */
  cutAt: number;
}

const groups = Array.from({ length: GROUPS }, () => new Map<Pingable, Schedule>());
let turn = 0;
let timer: NodeJS.Timeout | undefined;

function visitGroup(): void {
  const now = performance.now();
  // Whatever is due nearer to this visit than to the next happens now.
  const soon = now + VISIT_MS / 2;
  turn = (turn + 1) % GROUPS;
  for (const [connection, schedule] of groups[turn] ?? []) {
    if (connection.wasHeard) {
      connection.wasHeard = false;
      schedule.cutAt = Infinity;
      if (!connection.awaitsPings) schedule.pingAt = now - VISIT_MS + PING_INTERVAL_MS;
    }
    if (soon >= schedule.cutAt) connection.cut();
    else if (soon >= schedule.pingAt) {
      schedule.pingAt = now + PING_INTERVAL_MS;
      schedule.cutAt = Math.min(schedule.cutAt, now + PING_TIMEOUT_MS);
      connection.ping();
    }
  }
}

/** Returns a function that stops the pings. */
export function keepPinging(connection: Pingable): () => void {
  // The group that was visited last comes round again just when the first ping is due.
  const group = groups[turn] as Map<Pingable, Schedule>;
  group.set(connection, { pingAt: performance.now() + PING_INTERVAL_MS, cutAt: Infinity });
  timer ??= setInterval(visitGroup, VISIT_MS / GROUPS).unref();
  return () => {
    group.delete(connection);
    if (groups.some(({ size }) => size > 0)) return;
    clearInterval(timer);
    timer = undefined;
  };
}
