import type { FrameEncoder, FrameStream } from '../frames.js';
import type { Area, SightLists } from '../sight/area.js';
import { checkNames } from '../sight/place.js';
import { BitWriter } from './bit-writer.js';
import { capture, type Resolved, resolve, resolveFields } from './capture.js';
import { Differ, writerAt } from './differ.js';
import { NEW, nextSequence, setField } from './format.js';
import { forgetHistory } from './history.js';
import { matchKeys, toMatching } from './match.js';
import { Container, haveSameItems, type Shadow, toPlain } from './shadow.js';
import { internKeys } from './shapes.js';
import { SightList } from './sight-list.js';
import { SightWindow } from './sight-window.js';
import { rearrange, writeIndexes, writeLayout } from './write-layout.js';
import { writeReplacement, writeValue } from './write-value.js';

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

/** What the room keeps up to date for all who follow it. */
type Field = CommonField | SightList;

/** A client's whole state. Where it follows a field, its own shadow holds null. */
interface ClientState {
  shadow: Container;
  followed: (Field | undefined)[];
  /** At the same indexes: the client's part of each sight list that it follows. */
  windows?: (SightWindow | undefined)[];
}

const asField = (child: Resolved | undefined): Field | undefined =>
  child instanceof CommonField || child instanceof SightList ? child : undefined;

/** A member's whole view. The room's `tick` can't be hidden. */
function overlay(common: object, own: object | undefined): View {
  const view: View = { ...common, ...own };
  if (own && 'tick' in own && 'tick' in common) view.tick = common.tick;
  return view;
}

/** Its children are a Field for each common value, and the game's own value for each other. */
interface ReadView {
  keys: string[];
  children: Resolved[];
}

function readView(view: object, expectedKeys: string[]): ReadView {
  const children: Resolved[] = [];
  return { keys: resolveFields(view, expectedKeys, children), children };
}

function isEmpty(own: object | undefined): boolean {
  for (const _key in own) return false;
  return true;
}

/** Has a client follow a sight list, and gives its first value. */
function openWindow(state: ClientState, index: number, list: SightList, area: Area | undefined): Shadow {
  const window = new SightWindow(list);
  state.windows ??= [];
  state.windows[index] = window;
  return window.open(area);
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
  /** The state, the state before it, and the frame between them, of all the clients with nothing of their own. */
  private readonly shared: ClientState = { shadow: new Container([], [], this), followed: [] };
  private sharedBefore = { keys: [] as string[], followed: this.shared.followed };
  private sharedFrame = '';
  /** Most clients follow the same fields, and one array for all of them stays in the processor's cache. */
  private lastFollowed = this.shared.followed;

  constructor(
    scale: number,
    private readonly sightLists: SightLists | undefined,
  ) {
    this.differ = new Differ(scale);
  }

  open(common: object, own: object | undefined): FrameStream {
    const { keys, children } = readView(overlay(common, own), []);
    const values = children.map((child) => capture(child, 1));
    return new PatchStream(this, {
      shadow: new Container(internKeys(keys), values, this),
      followed: keys.map(() => undefined),
    });
  }

  nextFor(stream: PatchStream, own: object | undefined, area: Area | undefined): string {
    const hasOwn = !isEmpty(own);
    const isShared = !hasOwn && !this.sightLists;
    if (isShared && !stream.state) return this.sharedFrame;
    stream.state ??= this.leaveShared();
    const view = hasOwn
      ? readView(overlay(this.commonFields, own), stream.state.shadow.keys as string[])
      : this.commonView;
    const frame = this.step(stream.state, view, stream.isFirst, area);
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
    this.commonView = readView(fields, this.commonView.keys);
    this.sharedBefore = { keys: this.shared.shadow.keys as string[], followed: this.shared.followed };
    if (!sightLists) this.sharedFrame = this.step(this.shared, this.commonView, false, undefined);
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

  private step(
    state: ClientState,
    { keys, children }: ReadView,
    isFirst: boolean,
    area: Area | undefined,
  ): string {
    const { shadow, followed } = state;
    const oldKeys = shadow.keys as string[];
    const fieldAt = (index: number) => asField(children[index]);

    this.differ.prefetcher.visit(shadow);
    const edits = writerAt(0);
    const edited: number[] = [];
    let runs: number[] | undefined;
    const isAsBefore =
      haveSameItems(keys, oldKeys) && followed.every((field, index) => field === fieldAt(index));
    if (isAsBefore) {
      for (let index = 0; index < keys.length; index++)
        if (this.writeField(edits, state, index, children[index] as Resolved, area)) edited.push(index);
    } else {
      // A field that turns from common to own, or back, is dropped and sent anew.
      const origins = matchKeys(keys, oldKeys).map((origin, index) =>
        origin === NEW || isFirst || followed[origin] === fieldAt(index) ? origin : NEW,
      );
      const matching = toMatching(origins, oldKeys.length);
      runs = matching.runs;
      for (let at = 0; at < matching.suspects.length; at += 2) {
        const [origin, index] = matching.suspects.slice(at, at + 2) as [number, number];
        if (this.writeField(edits, state, origin, children[index] as Resolved, area)) edited.push(origin);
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
    if (runs) this.writeFields(out, state, runs, keys, children, area);
    return out.toFrame(isFirst ? 0 : this.sequence);
  }

  /** Returns whether the field at this old index has changed. */
  private writeField(
    out: BitWriter,
    state: ClientState,
    index: number,
    child: Resolved,
    area: Area | undefined,
  ): boolean {
    const { shadow, followed } = state;
    const field = followed[index];
    if (field instanceof CommonField) {
      if (field.hasChanged) out.append(field.patch);
      return field.hasChanged;
    }
    fieldWriter.clear().bits(0, 1);
    if (child instanceof SightList) {
      // A first frame sends the list anew, since the base has another order, and may be of a later moment.
      if (!field) {
        writeReplacement(
          fieldWriter,
          shadow.values[index] as Shadow,
          openWindow(state, index, child, area),
          child.scale,
        );
        shadow.values[index] = null;
      } else if (!state.windows?.[index]?.update(fieldWriter, area)) return false;
      out.append(fieldWriter);
      return true;
    }
    // A first frame leads from the client's own base to the common field, which it follows from then on.
    const isCommon = child instanceof CommonField;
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
    state: ClientState,
    runs: number[],
    keys: string[],
    children: Resolved[],
    area: Area | undefined,
  ): void {
    const { shadow } = state;
    state.windows &&= rearrange(state.windows, runs, keys.length, undefined);
    const values = rearrange(shadow.values, runs, keys.length, null);
    writeLayout(out, runs, shadow.values.length, (index) => {
      const child = children[index] as Resolved;
      let value: Shadow;
      if (child instanceof CommonField) {
        child.mustForget = true;
        value = child.value;
      } else if (child instanceof SightList) value = openWindow(state, index, child, area);
      else value = values[index] = capture(child, 1);
      out.text(keys[index] as string);
      writeValue(out, value, undefined, this.differ.scale);
    });
    shadow.keys = internKeys(keys);
    shadow.values = values;
    shadow.velocities &&= rearrange(shadow.velocities, runs, keys.length, 0);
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
