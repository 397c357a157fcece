import { execFileSync } from 'node:child_process';
import { z } from 'zod';

/** In slices, so that there is some left after the process was suspended. */
function holdFor(ms) {
  for (let left = ms; left > 0; left -= 50) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
}

/** The ways in which a call can fail to return. No debugger can stop the last two. */
const WAYS = {
  empty() {
    for (;;);
  },
  counting() {
    for (let count = 0; count < 9; count = (count + 1) % 9);
  },
  catching() {
    for (;;) {
      try {
        JSON.parse('{');
      } catch {}
    }
  },
  sorting: () =>
    [1, 2].sort(() => {
      for (;;) JSON.stringify({});
    }),
  recursing() {
    const fibonacci = (n) => (n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2));
    return fibonacci(99);
  },
  regex: () => /^(a+)+$/.test(`${'a'.repeat(60)}b`),
  waiting: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0),
  async async() {
    for (;;);
  },
  // The child ends with its parent.
  native: () =>
    execFileSync(process.execPath, [
      '-e',
      `setInterval(() => process.ppid !== ${process.pid} && process.exit(), 50)`,
    ]),
};

/** Says so first, so that a test can count the processes that got stuck. */
function stick(way = 'counting') {
  console.log(`stuck in ${way}`);
  WAYS[way]();
}

const stickIn = (name, state) => state.where === name && stick();

/** An input either sticks at once, in a `way`, or names `where` the game is to stick next. */
export const sticky = {
  name: 'sticky',
  version: Number(process.env.STICKY_VERSION ?? 1),
  migrate(state) {
    if (state.where === 'migrate') stick();
    return state;
  },
  options: z.object({ where: z.string().default('') }).refine((options) => !stickIn('options', options)),
  setup({ options }) {
    stickIn('setup', options);
    return { where: '', count: 0 };
  },
  admit: (_state, _player, { data }) => void stickIn('admit', data ?? {}),
  input(state, _id, { way, where, slowMs, breaks }, { reply, addBot }) {
    state.count += 1;
    if (way) stick(way);
    if (where) state.where = where;
    if (where === 'bot') addBot({});
    // biome-ignore lint/suspicious/noDebugger: a breakpoint is what is tested
    if (breaks) debugger;
    if (slowMs) {
      console.log('being slow');
      holdFor(slowMs);
    }
    reply(state.count);
  },
  step: (state) => void stickIn('step', state),
  view(state) {
    stickIn('view', state);
    return state;
  },
  viewFor: (state) => void stickIn('viewFor', state),
  bot: (view) => void stickIn('bot', view),
  storedState: {
    save(state) {
      stickIn('storedState.save', state);
      return state;
    },
    load(state) {
      stickIn('storedState.load', state);
      return state;
    },
  },
};

export default (server) => {
  server.register(sticky);
  server.on('roomClosed', ({ reason }) => console.log(`closed as ${reason}`));
};
