import type { FrameEncoder, FrameStream } from '../frames.js';
import { BitWriter } from './bit-writer.js';
import { Capturer, resolve } from './capture.js';
import { nextSequence, setField } from './format.js';
import { matchKeys, NEW } from './match.js';
import { forgetHistory, type Snapshot, toPlain } from './snapshot.js';
import { inOldOrder, writeChange, writeIndexes, writeLayout } from './write-change.js';

/** A finer precision than one in this many is sent exactly. */
const MAX_SCALE = 2 ** 28;

type View = Record<string, unknown>;

/** A top-level field of a view. One of the common view is diffed once, and its patch goes into every frame. */
class Field {
  value: Snapshot;
  readonly isCommon: boolean;
  /** This tick's change, if there is one. */
  patch: BitWriter | undefined = undefined;
  /** Some client's history of this field is not the encoder's, so the next change must start without any. */
  mustForget = false;
  private velocity = 0;

  constructor(value: Snapshot, isCommon: boolean) {
    this.value = value;
    this.isCommon = isCommon;
  }

  /** `value` was captured against the present one. */
  update(value: Snapshot, scale: number): void {
    this.patch = undefined;
    if (value === this.value) return;
    this.patch = new BitWriter();
    this.patch.bits(Number(this.mustForget), 1);
    if (this.mustForget) {
      forgetHistory(this.value);
      this.velocity = 0;
      this.mustForget = false;
    }
    this.velocity = writeChange(this.patch, this.value, this.velocity, value, scale);
    this.value = value;
  }
}

/** What a client has after a frame. */
interface ClientState {
  keys: string[];
  values: Snapshot[];
  /** The fields whose patches it has followed. It has none before its first frame. */
  fields: Field[] | undefined;
}

interface Step {
  state: ClientState;
  frame: string;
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

class PatchEncoder implements FrameEncoder {
  private readonly capturer: Capturer;
  private readonly scale: number;
  private sequence = 0;
  private common: object = {};
  /** The common view's keys in order, each with its Field, or with undefined if JSON leaves it out. */
  private commonFields: Record<string, Field | undefined> = {};
  /** The last two states, and the frame between them, of all the clients that see nothing of their own. */
  private sharedBefore: ClientState | undefined;
  private shared: Step = { state: { keys: [], values: [], fields: [] }, frame: '' };

  constructor(scale: number) {
    this.scale = scale;
    this.capturer = new Capturer(scale);
  }

  open(common: object, own: object | undefined): FrameStream {
    const base: View = JSON.parse(JSON.stringify(overlay(common, own)));
    const keys = Object.keys(base);
    const values = keys.map((key) => this.capturer.capture(base[key], key, undefined, 1) as Snapshot);
    let state: ClientState = { keys, values, fields: undefined };
    return {
      next: (own) => {
        const isShared = isEmpty(own) && !this.hasToJson(own);
        const step =
          isShared && state === this.sharedBefore ? this.shared : this.step(state, this.viewWith(own));
        state = isShared ? this.shared.state : step.state;
        return step.frame;
      },
    };
  }

  advance(common: object): void {
    this.sequence = nextSequence(this.sequence);
    const fields = {};
    for (const [key, live] of Object.entries(common)) {
      let field = Object.hasOwn(this.commonFields, key) ? this.commonFields[key] : undefined;
      const value = this.capturer.capture(live, key, field?.value, 1);
      if (value === undefined) field = undefined;
      else if (field) field.update(value, this.scale);
      else field = new Field(value, true);
      setField(fields, key, field);
    }
    this.common = common;
    this.commonFields = fields;
    this.sharedBefore = this.shared.state;
    this.shared = this.step(this.sharedBefore, fields);
  }

  /** A `toJSON` among a view's top-level fields replaces the whole view, so then nothing is common. */
  private hasToJson(own: object | undefined): boolean {
    return typeof ((own as View | undefined)?.toJSON ?? (this.common as View).toJSON) === 'function';
  }

  private viewWith(own: object | undefined): View {
    return this.hasToJson(own)
      ? (resolve(overlay(this.common, own), '') as View)
      : overlay(this.commonFields, own);
  }

  /** `view` holds a Field for each common value, and the game's own value for each other. */
  private step(old: ClientState, view: View): Step {
    const keys: string[] = [];
    const resolved: ReturnType<typeof resolve>[] = [];
    for (const key of Object.keys(view)) {
      const live = view[key];
      const value = live instanceof Field ? live : resolve(live, key);
      if (value === undefined) continue;
      keys.push(key);
      resolved.push(value);
    }

    const origins = matchKeys(keys, old.keys);
    const patches = new Array<BitWriter | undefined>(old.keys.length);
    const fields = resolved.map((value, index) => {
      const origin = origins ? (origins[index] as number) : index;
      if (origin === NEW) return this.addField(value);
      const followed = old.fields?.[origin];
      if (followed === value) {
        patches[origin] = followed?.patch;
        return value as Field;
      }
      const field =
        followed && !followed.isCommon ? followed : this.copyField(old.values[origin] as Snapshot, followed);
      const target = value instanceof Field ? (toPlain(value.value) as object) : value;
      field.update(this.capturer.captureResolved(target, field.value, 1) as Snapshot, this.scale);
      patches[origin] = field.patch;
      // A patch that is kept until the next tick makes every garbage collection slower.
      field.patch = undefined;
      return value instanceof Field ? this.addField(value) : field;
    });
    const values = fields.map((field) => field.value);

    const out = new BitWriter();
    if (!old.fields) {
      out.unsigned(this.scale);
      out.unsigned(this.sequence);
    }
    const edited: number[] = [];
    for (let index = 0; index < patches.length; index++) if (patches[index]) edited.push(index);
    out.bits(origins ? 1 : 0, 1);
    writeIndexes(out, edited, patches.length);
    for (const index of edited) out.append(patches[index] as BitWriter);
    if (origins) writeLayout(out, origins, keys, values, inOldOrder(old.values, values, origins), this.scale);
    return {
      state: { keys: origins ? keys : old.keys, values, fields },
      frame: out.toFrame(old.fields ? this.sequence : 0),
    };
  }

  /** The field that a client follows from now on, without the history that others may have of it. */
  private addField(value: ReturnType<typeof resolve>): Field {
    if (!(value instanceof Field))
      return new Field(this.capturer.captureResolved(value, undefined, 1) as Snapshot, false);
    value.mustForget = true;
    return value;
  }

  /** A field for one client alone. The snapshots of a common field carry its history, so they are copied. */
  private copyField(value: Snapshot, common: Field | undefined): Field {
    const field = new Field(
      common ? (this.capturer.capture(toPlain(value), '', undefined, 1) as Snapshot) : value,
      false,
    );
    field.mustForget = common !== undefined;
    return field;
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
