import { type BlendOptions, blend } from './blend.js';

/** `context.seenTick` goes no further back. */
const SECONDS = 0.3;
/** Two for the ticks before that moment, which blending needs, and one for the present. */
const EXTRA_TICKS = 3;

/** A few ticks of something, oldest first. It is plain data, to keep in a game's state; start it as `[]`. */
export type History<Value> = { tick: number; value: Value }[];

/**
 * Adds a copy of `value` as it is at the end of `tick`, and drops what no player can have on screen any more.
 *
 * @example step(state, { tick }) { move(state); remember(state.past, tick, state.targets, state.tickRate); }
 */
export function remember<Value extends object>(
  history: History<Value>,
  tick: number,
  value: Value,
  tickRate: number,
): void {
  if (!(tickRate > 0)) throw new RangeError(`remember needs the room's tickRate, and got ${tickRate}.`);
  if (history.at(-1)?.tick === tick) history.pop();
  // Through JSON, as players get it, and as it will be after a move to another node.
  history.push({ tick, value: JSON.parse(JSON.stringify(value)) });
  history.splice(0, history.length - Math.ceil(SECONDS * tickRate) - EXTRA_TICKS);
}

/**
 * A copy of the value as `room.smooth(options)` drew it at `tick`, or the nearest that is kept. Undefined while the
 * history is empty.
 *
 * @example const targets = recall(state.past, context.seenTick) ?? state.targets;
 */
export function recall<Value extends object>(
  history: History<Value>,
  tick: number,
  options: BlendOptions = {},
): Value | undefined {
  const index = Math.max(
    0,
    history.findLastIndex((entry) => entry.tick <= tick),
  );
  const from = history[index];
  if (!from) return undefined;
  const to = history[index + 1] ?? from;
  const share = to.tick > from.tick && tick > from.tick ? (tick - from.tick) / (to.tick - from.tick) : 0;
  // Blending learns what a steady speed is as it goes, as the SDK's has from the ticks that it drew.
  const speeds = new Map();
  const mix = (at: number): Value => {
    const { value } = history[at] as typeof from;
    return blend([history[at - 1]?.value, value, history[at + 1]?.value ?? value], share, options, speeds);
  };
  for (let at = 1; at < index; at++) mix(at);
  return mix(index);
}
