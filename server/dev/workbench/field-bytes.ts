import type { FieldBytes } from '../../../shared/dev-types.js';
import { createPatchEncoder } from '../../../shared/patch/encoder.js';

const MOST_FIELDS = 40;

type View = Record<string, unknown>;

/** The length of the last frame, if these were a room's views. The earlier ones teach the codec how things move. */
function lastFrameOf([base, ...later]: View[], precision: number | undefined): number {
  const encoder = createPatchEncoder(precision);
  const stream = encoder.open(base as View, undefined);
  let bytes = 0;
  for (const view of later) {
    encoder.advance(view);
    bytes = Buffer.byteLength(stream.next(undefined));
  }
  return bytes;
}

/** What each field of the last view adds to its frame. The largest fields come first. `views` are those of consecutive ticks. */
export function fieldBytes(views: View[], precision: number | undefined): FieldBytes[] {
  const { tick: _, ...last } = views.at(-1) ?? {};
  // The field stands still in this one, so that the difference is its changes alone.
  const costOf = (name: string, viewAt: (view: View) => View): number =>
    lastFrameOf(
      views.map((view) => ({ tick: view.tick, [name]: viewAt(view)[name] })),
      precision,
    );
  return Object.entries(last)
    .map(([name, value]) => ({ name, whole: Buffer.byteLength(JSON.stringify(value)) }))
    .sort((a, b) => b.whole - a.whole)
    .slice(0, MOST_FIELDS)
    .map(({ name, whole }) => {
      const isSame = JSON.stringify(views.at(-2)?.[name]) === JSON.stringify(last[name]);
      if (views.length < 2 || isSame) return { name, whole, changed: 0 };
      const changed = costOf(name, (view) => view) - costOf(name, () => last);
      return { name, whole, changed: Math.max(1, changed) };
    });
}
