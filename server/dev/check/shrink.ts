import type { Action } from './table.js';

/** One step for each row of them. */
function joinSteps(actions: Action[]): Action[] {
  const joined: Action[] = [];
  for (const action of actions) {
    const last = joined.at(-1);
    if (action.type === 'step' && last?.type === 'step')
      joined.splice(-1, 1, { ...last, ticks: last.ticks + action.ticks });
    else joined.push(action);
  }
  return joined;
}

/**
 * Leaves out what a history doesn't need to go wrong: halves at first, single actions at last, and then ticks.
 * `retry` plays a candidate, and gives the part of it that was played if the mistake showed again.
 */
export function shrink(
  history: Action[],
  hasClock: boolean,
  retry: (actions: Action[]) => Action[] | undefined,
  hasTime: () => boolean,
): void {
  let best = history;
  function attempt(candidate: Action[]): boolean {
    const played = hasTime() ? retry(candidate) : undefined;
    best = played ?? best;
    return !!played;
  }
  function leaveOut(size: number): void {
    for (let at = 0; at < best.length && hasTime(); ) if (!attempt(best.toSpliced(at, size))) at += size;
  }

  for (const type of new Set(best.map((action) => action.type)))
    attempt(best.filter((action) => action.type !== type));
  for (let size = best.length >> 1; size > 1; size >>= 1) {
    if (hasClock) attempt(joinSteps(best));
    leaveOut(size);
  }
  for (let before = Infinity; best.length < before; leaveOut(1)) before = best.length;
  if (!hasClock) return;
  attempt(joinSteps(best));
  for (let at = 0; at < best.length; at++) {
    const first = best[at];
    for (let cut = first?.type === 'step' ? first.ticks >> 1 : 0; cut > 0; ) {
      const step = best[at];
      if (step?.type !== 'step') break;
      if (step.ticks <= cut || !attempt(best.with(at, { ...step, ticks: step.ticks - cut }))) cut >>= 1;
    }
  }
}
