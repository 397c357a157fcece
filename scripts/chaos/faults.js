import { setTimeout as delay } from 'node:timers/promises';
import { Keys } from '../../dist/server/redis/keys.js';
import { slotOf } from '../../dist/server/redis/slot.js';
import { moveSlot } from '../redis-setups.js';

const restart = (signal) => async (target, ms) => {
  await target.stop(signal);
  await delay(ms);
  await target.start();
};

/** Each takes a node or a Redis process, and ends with it running again. */
const HARMS = {
  stopped: restart('SIGTERM'),
  killed: restart('SIGKILL'),
  async frozen({ child }, ms) {
    child.kill('SIGSTOP');
    await delay(ms);
    child.kill('SIGCONT');
  },
  async 'cut off'({ host }, ms) {
    host.cutOff();
    await delay(ms);
    host.heal();
  },
};

/** An endless series of `[name, run]`, in rounds that have each kind of fault once. */
export function* faultsFor({ nodes, redis, postgres, rooms, random }) {
  const pick = (items) => items[Math.floor(random() * items.length)];
  // From too short for a lease to run out, to long enough for a failover.
  const lengthMs = () => 500 + random() * 5500;
  const others = async () => {
    const primaries = await redis.primaries();
    return redis.processes.filter((one) => !primaries.includes(one));
  };
  const targets = { node: () => nodes, primary: () => redis.primaries(), 'replica or sentinel': others };
  const kinds = Object.entries(targets).flatMap(([who, list]) =>
    Object.entries(HARMS).map(([what, harm]) => [
      `${who} ${what}`,
      async () => harm(pick(await list()), lengthMs()),
    ]),
  );
  kinds.push(['PostgreSQL killed', () => HARMS.killed(postgres, lengthMs())]);
  const slotOfRoom = () => slotOf(new Keys(true).room(pick(rooms).key).room);
  if (redis.sentinels.length === 0)
    kinds.push(['slot moved', () => moveSlot(redis, slotOfRoom(), () => delay(100))]);
  for (;;) {
    const round = [...kinds];
    while (round.length > 0) yield round.splice(Math.floor(random() * round.length), 1)[0];
  }
}
