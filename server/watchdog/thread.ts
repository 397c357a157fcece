// The watchdog's thread. It tells time by counting its own looks, so a process that was suspended has used none.
import { rmSync, writeFileSync, writeSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf } from '../../shared/errors.js';
import { CALL, Cells, FUNCTION, GAME, keyOfSubject, STACK_BYTES, STOP } from './cells.js';
import type { Orders, Warning } from './messages.js';
import type { StandIn } from './stand-in.js';

const LOOK_MS = 100;
/** A room's lease is kept from here on, which leaves over a second to connect to Redis. */
const HOLD_ROOM_MS = 300;
/** No one gives up on a node sooner, and so sends a request to another. */
const HOLD_REQUEST_MS = 1000;
const RENEW_MS = 300;
/** How long a stop waits for Redis to hear of it. */
const MARK_MS = 1000;
/** A stop that has made no progress for this long is given up. */
const GIVE_UP_MS = 4000;

interface Call {
  number: number;
  subject: number;
  ms: number;
  giveUpAt?: number;
  /** It is past the limit, and no debugger is the cause. */
  isStopped?: boolean;
  /** A debugger is the cause. */
  isExempt?: boolean;
  hasWarned?: boolean;
  failure?: string;
}

const cells = new Cells(workerData);
const { numbers } = cells;
const standIns = new Map<string, Promise<StandIn>>();
let orders: Orders[] = [];
let timer: NodeJS.Timeout | undefined;
let call: Call | undefined;

const isRunning = ({ number }: Call): boolean => Atomics.load(numbers, CALL) === number;

async function hold(stuck: Call): Promise<void> {
  if (stuck.subject === 0) return;
  const holds = Array.from(standIns.values(), async (loading) => {
    const standIn = await loading;
    await standIn.hold(stuck.subject, !!stuck.isStopped).catch((error) => {
      standIn.close();
      if (stuck.hasWarned) return;
      stuck.hasWarned = true;
      const message = "Redis was not told of a game's long call, so another node may make it too";
      parentPort?.postMessage({ message, reason: messageOf(error) } satisfies Warning);
    });
  });
  await Promise.all(holds);
}

/** A full disk is no reason to leave the game running. */
function onStoppedFiles(action: (path: string) => void): void {
  for (const { stoppedFile } of orders) {
    try {
      if (stoppedFile) action(stoppedFile);
    } catch {}
  }
}

/** The stores hear of it first, so that the room stays closed even if the process ends here. */
async function condemn(stuck: Call): Promise<void> {
  if (stuck.isStopped || !isRunning(stuck)) return;
  stuck.isStopped = true;
  if (stuck.subject > 0)
    onStoppedFiles((path) => writeFileSync(path, keyOfSubject(stuck.subject), { mode: 0o600 }));
  await Promise.race([hold(stuck), delay(MARK_MS)]);
}

async function stop(stuck: Call): Promise<void> {
  const onProgress = (): void => {
    stuck.giveUpAt = stuck.ms + GIVE_UP_MS;
  };
  onProgress();
  // Node can be built without an inspector.
  const interrupt = new (await import('./interrupt.js')).Interrupt(onProgress);
  try {
    stuck.isExempt = !(await interrupt.open());
    if (stuck.isExempt) return;
    await condemn(stuck);
    await interrupt.stop(
      () => isRunning(stuck),
      (stack) => {
        cells.write(0, stack, STACK_BYTES);
        Atomics.store(numbers, STOP, stuck.number);
      },
    );
  } finally {
    interrupt.close();
  }
}

/** The server's log is on the main thread, so this writes a line of the same form. */
async function giveUp(stuck: Call): Promise<void> {
  await condemn(stuck);
  if (!isRunning(stuck)) return;
  const game = cells.read(numbers[GAME] as number);
  const name = cells.read(numbers[FUNCTION] as number);
  const isEnding = orders.some(({ mayEndProcess }) => mayEndProcess);
  const outcome = isEnding ? 'so the process ends' : 'so the process hangs';
  const msg = `The ${name} function of the game "${game}" does not return and can't be stopped, ${outcome}`;
  const reason = stuck.failure ?? 'it is in native code, an async function or a generator';
  const line = { level: 'error', time: Date.now(), pid: process.pid, game, function: name, reason, msg };
  try {
    writeSync(2, `${JSON.stringify(line)}\n`);
  } catch {}
  if (isEnding) process.kill(process.pid, 'SIGKILL');
}

function look(): void {
  const number = Atomics.load(numbers, CALL);
  if (number !== call?.number) {
    if (call?.isStopped) onStoppedFiles((path) => rmSync(path, { force: true }));
    if (call && call.ms >= HOLD_ROOM_MS) for (const standIn of standIns.values()) standIn.then(closeLater);
    const subject = cells.subject[0] as number;
    // The subject is the call's own only if that is still running.
    call = number !== 0 && Atomics.load(numbers, CALL) === number ? { number, subject, ms: 0 } : undefined;
    return;
  }
  const stuck = call;
  const limitMs = Math.max(...orders.map((order) => order.limitMs));
  stuck.ms += LOOK_MS;
  if (stuck.ms >= (stuck.subject > 0 ? HOLD_ROOM_MS : HOLD_REQUEST_MS) && stuck.ms % RENEW_MS === 0)
    void hold(stuck);
  if (stuck.ms >= limitMs && stuck.giveUpAt === undefined) {
    stop(stuck).catch((error) => {
      stuck.failure = messageOf(error);
    });
  }
  if (stuck.ms === stuck.giveUpAt && !stuck.isExempt) void giveUp(stuck);
}

function closeLater(standIn: StandIn): void {
  setTimeout(() => (call?.ms ?? 0) < HOLD_ROOM_MS && standIn.close(), MARK_MS);
}

parentPort?.on('message', (given: Orders[]) => {
  orders = given;
  const clusters = orders.flatMap(({ cluster }) => cluster ?? []);
  for (const [node, standIn] of standIns) {
    if (clusters.some((cluster) => cluster.node === node)) continue;
    standIns.delete(node);
    standIn.then((loaded) => loaded.close());
  }
  for (const { url, node } of clusters) {
    // Loaded now, since there is no time for that later. It connects only when it is needed.
    if (!standIns.has(node))
      standIns.set(
        node,
        import('./stand-in.js').then(({ StandIn }) => new StandIn(url, node)),
      );
  }
  clearInterval(timer);
  if (orders.length > 0) timer = setInterval(look, LOOK_MS);
});
