import type { FrameEncoder, FrameStream } from '../frames.js';
import { BitWriter } from './bit-writer.js';
import { type Resolved, resolve, resolveFields } from './capture.js';
import { Differ, writerAt } from './differ.js';
import { NEW, nextSequence, setField } from './format.js';
import { matchKeys, toMatching } from './match.js';
import { Container, forgetHistory, haveSameItems, type Shadow, toPlain } from './shadow.js';
import { internKeys } from './shapes.js';
import { rearrange, writeIndexes, writeLayout } from './write-layout.js';
import { writeValue } from './write-value.js';

/** A precision finer than one in this many is sent exactly. */
const MAX_SCALE = 2 ** 28;

type View = Record<string, unknown>;

/** A top-level field of the common view. It is diffed once a tick, and its patch goes into every frame. */
class CommonField {
  readonly patch = new BitWriter();
  hasChanged = false;
  /** A client has begun to follow it, and lacks its history. So its next change must do without any. */
  mustForget = false;
  private readonly holder: Container;

  constructor(value: Shadow) {
    this.holder = new Container(undefined, [value], this);
  }

  get value(): Shadow {
    return this.holder.values[0] as Shadow;
  }

  update(differ: Differ, live: Resolved): void {
    const { holder, patch, mustForget } = this;
    if (mustForget) {
      holder.velocities = undefined;
      forgetHistory(this.value);
    }
    patch.clear().bits(mustForget ? 1 : 0, 1);
    this.hasChanged = differ.update(patch, holder, 0, live, 1);
    if (this.hasChanged) this.mustForget = false;
  }
}

/** A client's whole state. Where it follows a common field, its own shadow holds null. */
interface ClientState {
  shadow: Container;
  followed: (CommonField | undefined)[];
}

/** A member's whole view. The room's `tick` can't be hidden. */
function overlay(common: object, own: object | undefined): View {
  const view: View = { ...common, ...own };
  if (own && 'tick' in own && 'tick' in common) view.tick = common.tick;
  return view;
}

function isEmpty(own: object | undefined): boolean {
  for (const _key in own) return false;
  return true;
}

const frameWriter = new BitWriter();
const fieldWriter = new BitWriter();

/** One client's frames. It has no state while it takes those of all the clients with nothing of their own. */
class PatchStream implements FrameStream {
  state: ClientState | undefined;
  isFirst = true;
  private readonly encoder: PatchEncoder;

  constructor(encoder: PatchEncoder, state: ClientState) {
    this.encoder = encoder;
    this.state = state;
  }

  next(own: object | undefined): string {
    return this.encoder.nextFor(this, own);
  }
}

class PatchEncoder implements FrameEncoder {
  private readonly differ: Differ;
  private sequence = 0;
  /** The common view's keys in order, each with its field, or with undefined if JSON leaves it out. */
  private commonFields: Record<string, CommonField | undefined> = {};
  /** The state, the state before it, and the frame between them, of all the clients with nothing of their own. */
  private readonly shared: ClientState = { shadow: new Container([], [], this), followed: [] };
  private sharedBefore = { keys: [] as string[], followed: this.shared.followed };
  private sharedFrame = '';
  /** Most clients follow the same fields, and one array for all of them stays in the processor's cache. */
  private lastFollowed = this.shared.followed;

  constructor(scale: number) {
    this.differ = new Differ(scale);
  }

  open(common: object, own: object | undefined): FrameStream {
    const children: Resolved[] = [];
    const keys = resolveFields(overlay(common, own), [], children);
    const values = children.map((child) => this.differ.capture(child, 1));
    return new PatchStream(this, {
      shadow: new Container(internKeys(keys), values, this),
      followed: keys.map(() => undefined),
    });
  }

  nextFor(stream: PatchStream, own: object | undefined): string {
    const isShared = isEmpty(own);
    if (isShared && !stream.state) return this.sharedFrame;
    stream.state ??= this.leaveShared();
    const frame = this.step(stream.state, overlay(this.commonFields, own), stream.isFirst);
    stream.isFirst = false;
    if (isShared) stream.state = undefined;
    return frame;
  }

  advance(common: object): void {
    this.sequence = nextSequence(this.sequence);
    this.differ.beginCommonView();
    const fields = {};
    for (const key of Object.keys(common)) {
      let field = Object.hasOwn(this.commonFields, key) ? this.commonFields[key] : undefined;
      const live = resolve((common as View)[key], key);
      if (live === undefined) field = undefined;
      else if (field) field.update(this.differ, live);
      else field = new CommonField(this.differ.capture(live, 1));
      setField(fields, key, field);
    }
    this.commonFields = fields;
    this.sharedBefore = { keys: this.shared.shadow.keys as string[], followed: this.shared.followed };
    this.sharedFrame = this.step(this.shared, fields, false);
    this.differ.beginOwnViews();
  }

  private leaveShared(): ClientState {
    const { keys, followed } = this.sharedBefore;
    return {
      shadow: new Container(
        keys,
        keys.map(() => null),
        this,
      ),
      followed,
    };
  }

  /** `view` holds a CommonField for each common value, and the game's own value for each other. */
  private step(state: ClientState, view: object, isFirst: boolean): string {
    const { shadow, followed } = state;
    const oldKeys = shadow.keys as string[];
    const children: Resolved[] = [];
    const keys = resolveFields(view, oldKeys, children);
    const fieldAt = (index: number) => {
      const child = children[index];
      return child instanceof CommonField ? child : undefined;
    };

    this.differ.prefetcher.visit(shadow);
    const edits = writerAt(0);
    const edited: number[] = [];
    let runs: number[] | undefined;
    const isAsBefore = keys === oldKeys && followed.every((field, index) => field === fieldAt(index));
    if (isAsBefore) {
      for (let index = 0; index < keys.length; index++)
        if (this.writeField(edits, state, index, children[index] as Resolved)) edited.push(index);
    } else {
      // A field that turns from common to own, or back, is dropped and sent anew.
      const origins = matchKeys(keys, oldKeys).map((origin, index) =>
        origin === NEW || isFirst || followed[origin] === fieldAt(index) ? origin : NEW,
      );
      const matching = toMatching(origins, oldKeys.length);
      runs = matching.runs;
      for (let at = 0; at < matching.suspects.length; at += 2) {
        const [origin, index] = matching.suspects.slice(at, at + 2) as [number, number];
        if (this.writeField(edits, state, origin, children[index] as Resolved)) edited.push(origin);
      }
      const fields = keys.map((_key, index) => fieldAt(index));
      if (!haveSameItems(fields, this.lastFollowed)) this.lastFollowed = fields;
      state.followed = this.lastFollowed;
    }

    const out = frameWriter.clear();
    if (isFirst) {
      out.unsigned(this.differ.scale);
      out.unsigned(this.sequence);
    }
    out.bits(runs ? 1 : 0, 1);
    writeIndexes(out, edited, oldKeys.length);
    out.append(edits);
    if (runs) this.writeFields(out, shadow, runs, keys, children);
    return out.toFrame(isFirst ? 0 : this.sequence);
  }

  /** Returns whether the field at this old index has changed. */
  private writeField(
    out: BitWriter,
    { shadow, followed }: ClientState,
    index: number,
    child: Resolved,
  ): boolean {
    const field = followed[index];
    if (field) {
      if (field.hasChanged) out.append(field.patch);
      return field.hasChanged;
    }
    // A first frame leads from the client's own base to the common field, which it follows from then on.
    const isCommon = child instanceof CommonField;
    fieldWriter.clear().bits(0, 1);
    const live = isCommon ? toPlain(child.value, this.differ.scale) : child;
    const hasChanged = this.differ.update(fieldWriter, shadow, index, live, 1);
    if (hasChanged) out.append(fieldWriter);
    if (isCommon) {
      child.mustForget = true;
      shadow.values[index] = null;
    }
    return hasChanged;
  }

  /** Writes which fields there are now, and the new ones. */
  private writeFields(
    out: BitWriter,
    shadow: Container,
    runs: number[],
    keys: string[],
    children: Resolved[],
  ): void {
    const values = rearrange(shadow.values, runs, keys.length, null);
    writeLayout(out, runs, shadow.values.length, (index) => {
      const child = children[index] as Resolved;
      if (child instanceof CommonField) child.mustForget = true;
      else values[index] = this.differ.capture(child, 1);
      out.text(keys[index] as string);
      writeValue(
        out,
        child instanceof CommonField ? child.value : (values[index] as Shadow),
        undefined,
        this.differ.scale,
      );
    });
    shadow.keys = internKeys(keys);
    shadow.values = values;
    shadow.velocities &&= rearrange(shadow.velocities, runs, keys.length, 0);
  }
}

/** With `precision`, a number that is no integer arrives within half of it. Without it, every number is exact. */
export function createPatchEncoder(precision?: number): FrameEncoder {
  if (precision !== undefined && !(precision > 0 && precision < Infinity))
    throw new RangeError(`precision must be a number above 0, such as 0.01, and not ${precision}.`);
  // A whole number of steps per unit puts every integer on a step.
  const scale = precision === undefined ? 0 : Math.ceil(1 / precision);
  return new PatchEncoder(scale > MAX_SCALE ? 0 : scale);
}
