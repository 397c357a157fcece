import type { Diagnosis } from '../ice/diagnose.js';
import { Dialer } from './dialer.js';
import { Keys } from './keys.js';
import type { RedisLink } from './link.js';
import { PULSE_MS } from './timing.js';

const ATTEMPT_MS = 8000;
/** No room has this key. */
const NO_ROOM = 'doctor';

/** Does one of each kind of thing that a node does, and changes nothing. Gives what a node would warn of. */
async function tryOut(dialer: Dialer, link: RedisLink): Promise<string[]> {
  const keys = new Keys(dialer.isSharded);
  const channel = keys.roomChannel(NO_ROOM);
  await link.open();
  await link.subscribe(channel);
  await link.publish(channel, '');
  await link.call('living', keys.nodes);
  await link.call('del', keys.room(NO_ROOM).room);
  return dialer.warnings(link);
}

/** Tries the Redis of `--redis`, without joining its cluster. */
export async function diagnoseRedis(url: string): Promise<Diagnosis[]> {
  const dialer = new Dialer(url);
  const subject = `Redis at ${dialer.place}`;
  async function attempt(): Promise<string[]> {
    const link = dialer.create({ message() {}, broke() {} });
    const pulses = setInterval(() => link.pulse(), PULSE_MS);
    const limit = setTimeout(() => link.fail(new Error('Redis did not answer in time')), ATTEMPT_MS);
    return tryOut(dialer, link).finally(() => {
      clearInterval(pulses);
      clearTimeout(limit);
      link.fail(new Error('the check is over'));
    });
  }
  try {
    const warnings = await dialer.connectFirst(attempt);
    return [
      { verdict: 'ok', subject, text: 'takes reads, writes, scripts and messages.' },
      ...warnings.map((text): Diagnosis => ({ verdict: 'warn', subject, text })),
    ];
  } catch (error) {
    return [{ verdict: 'FAIL', subject, text: await dialer.explain(error) }];
  }
}
