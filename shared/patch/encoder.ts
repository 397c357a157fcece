import type { FrameEncoder, FrameStream } from '../frames.js';
import type { Area, SightLists } from '../sight/area.js';
import { checkNames } from '../sight/place.js';
import { BitWriter } from './bit-writer.js';
import { capture, type Resolved, resolve, resolveFields } from './capture.js';
import { ClientState, type Field, type ReadView } from './client-state.js';
import { CommonField } from './common-field.js';
import { Differ } from './differ.js';
import { nextSequence, setField } from './format.js';
import { internKeys } from './shapes.js';
import { SightList } from './sight-list.js';

/** A precision finer than one in this many is sent exactly. */
const MAX_SCALE = 2 ** 28;

type View = Record<string, unknown>;

/** A member's whole view. The room's `tick` can't be hidden. */
function overlay(common: object, own: object | undefined): View {
  const view: View = { ...common, ...own };
  if (own && 'tick' in own && 'tick' in common) view.tick = common.tick;
  return view;
}

function readView(view: object, expectedKeys: string[]): ReadView {
  const children: Resolved[] = [];
  return { keys: resolveFields(view, expectedKeys, children), children };
}

function isEmpty(own: object | undefined): boolean {
  for (const _key in own) return false;
  return true;
}

const frameWriter = new BitWriter();

/** One client's frames. It has no state while it takes those of all the clients with nothing of their own. */
class PatchStream implements FrameStream {
  state: ClientState | undefined;
  isFirst = true;
  private readonly encoder: PatchEncoder;

  constructor(encoder: PatchEncoder, state: ClientState) {
    this.encoder = encoder;
    this.state = state;
  }

  next(own: object | undefined, area?: Area): string {
    return this.encoder.nextFor(this, own, area);
  }
}

class PatchEncoder implements FrameEncoder {
  private readonly differ: Differ;
  private sequence = 0;
  /** The common view's keys in order, each with its field, or with undefined if JSON leaves it out. */
  private commonFields: Record<string, Field | undefined> = {};
  private commonView: ReadView = { keys: [], children: [] };
  private lastCommonView = this.commonView;
  /** The state and the frame of all the clients with nothing of their own. */
  private readonly shared: ClientState;
  private sharedFrame = '';

  constructor(
    scale: number,
    private readonly sightLists: SightLists | undefined,
  ) {
    this.differ = new Differ(scale);
    this.shared = ClientState.following(this.differ, this.commonView);
  }

  open(common: object, own: object | undefined): FrameStream {
    const { keys, children } = readView(overlay(common, own), []);
    const values = children.map((child) => capture(child, 1));
    const followed = keys.map(() => undefined);
    return new PatchStream(this, new ClientState(this.differ, internKeys(keys), values, followed));
  }

  nextFor(stream: PatchStream, own: object | undefined, area: Area | undefined): string {
    const hasOwn = !isEmpty(own);
    const isShared = !hasOwn && !this.sightLists;
    if (isShared && !stream.state) return this.sharedFrame;
    stream.state ??= ClientState.following(this.differ, this.lastCommonView);
    const view = hasOwn ? readView(overlay(this.commonFields, own), stream.state.keys) : this.commonView;
    const frame = this.frameFor(stream.state, view, stream.isFirst, area);
    stream.isFirst = false;
    if (isShared) stream.state = undefined;
    return frame;
  }

  advance(common: object): void {
    this.sequence = nextSequence(this.sequence);
    this.differ.prefetcher.beginTick();
    const fields = {};
    const { sightLists } = this;
    if (sightLists) checkNames(common, sightLists);
    for (const key of Object.keys(common)) {
      let field = Object.hasOwn(this.commonFields, key) ? this.commonFields[key] : undefined;
      const live = resolve((common as View)[key], key);
      if (live === undefined) field = undefined;
      else if (field instanceof CommonField) field.update(this.differ, live);
      else if (sightLists?.names.includes(key)) {
        field ??= new SightList(key, sightLists, this.differ.scale);
        field.update(live);
      } else field = new CommonField(capture(live, 1));
      setField(fields, key, field);
    }
    this.commonFields = fields;
    this.lastCommonView = this.commonView;
    this.commonView = readView(fields, this.commonView.keys);
    if (!sightLists) this.sharedFrame = this.frameFor(this.shared, this.commonView, false, undefined);
  }

  private frameFor(state: ClientState, view: ReadView, isFirst: boolean, area: Area | undefined): string {
    const out = frameWriter.clear();
    if (isFirst) {
      out.unsigned(this.differ.scale);
      out.unsigned(this.sequence);
    }
    state.update(out, view, isFirst, area);
    return out.toFrame(isFirst ? 0 : this.sequence);
  }
}

/** With `precision`, a number that is no integer arrives within half of it. Without it, every number is exact. */
export function createPatchEncoder(precision?: number, sightLists?: SightLists): FrameEncoder {
  if (precision !== undefined && !(precision > 0 && precision < Infinity))
    throw new RangeError(`precision must be a number above 0, such as 0.01, and not ${precision}.`);
  // A whole number of steps per unit puts every integer on a step.
  const scale = precision === undefined ? 0 : Math.ceil(1 / precision);
  return new PatchEncoder(scale > MAX_SCALE ? 0 : scale, sightLists);
}
