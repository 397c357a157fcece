import type { FrameDecoder } from '../frames.js';
import { BitReader, malformed } from './bit-reader.js';
import * as format from './format.js';

type Value = format.Primitive | Container;

/** An object, or with no `keys` a list. */
interface Container {
  keys: string[] | undefined;
  values: Value[];
  /** Each number's last change, and the children that were last edited. */
  velocities: number[] | undefined;
  edited: number[] | undefined;
  /** An object with no container in it, as plain data: spreading one is the quickest way to copy it. */
  plain: object | undefined;
}

const isContainer = (value: Value | undefined): value is Container =>
  typeof value === 'object' && value !== null;

const container = (keys: string[] | undefined, values: Value[]): Container => ({
  keys,
  values,
  velocities: undefined,
  edited: undefined,
  plain: undefined,
});

const finite = (value: number): number => (Number.isFinite(value) ? value : malformed());

function fromPlain(plain: unknown): Value {
  if (typeof plain !== 'object' || plain === null) return plain as Value;
  return container(
    Array.isArray(plain) ? undefined : Object.keys(plain),
    Object.values(plain).map(fromPlain),
  );
}

function toPlain(value: Value): unknown {
  if (!isContainer(value)) return value;
  const { keys, values, plain } = value;
  if (plain) return { ...plain };
  if (!keys) return values.map(toPlain);
  const object = {};
  for (let index = 0; index < keys.length; index++)
    format.setField(object, keys[index] as string, toPlain(values[index] as Value));
  if (!value.edited && !values.some(isContainer)) value.plain = { ...object };
  return object;
}

/** Drops all history, and rounds the numbers of a base, which came exact. */
function reset(value: Value, scale: number): Value {
  if (typeof value === 'number') return format.quantize(value, scale);
  return isContainer(value)
    ? container(
        value.keys,
        value.values.map((child) => reset(child, scale)),
      )
    : value;
}

/** Applies one frame. Each value that it adds costs a bit or more, and it can't copy any, so its work is bounded. */
class FrameReader extends BitReader {
  scale = 0;

  root(root: Container): void {
    const hasLayout = this.bit();
    for (const index of this.indexes(root.values.length)) {
      if (this.bit()) {
        root.values[index] = reset(root.values[index] as Value, 0);
        if (root.velocities) root.velocities[index] = 0;
      }
      this.edit(root, index, 1);
    }
    if (hasLayout) this.layout(root, 1);
    this.finish();
  }

  private indexes(count: number): number[] {
    const indexes: number[] = [];
    if (count <= format.MASK_LIMIT) {
      for (let index = 0; index < count; index++) if (this.bit()) indexes.push(index);
      return indexes;
    }
    for (let cursor = 0; this.bit(); ) {
      cursor += this.unsigned();
      const end = cursor + this.unsigned() + 1;
      if (end > count) malformed();
      while (cursor < end) indexes.push(cursor++);
    }
    return indexes;
  }

  /** Changes one child, which lies at `depth`. */
  private edit(parent: Container, index: number, depth: number): void {
    const old = parent.values[index] as Value;
    const velocity = parent.velocities?.[index] ?? 0;
    const kind =
      typeof old === 'number' || isContainer(old)
        ? this.choice(3)
        : typeof old === 'string' && !this.bit()
          ? 0
          : 3;
    let value = old;
    if (kind === 3) value = this.value(undefined, depth);
    else if (typeof old === 'number') {
      const scale = format.scaleFor(old, velocity, this.scale);
      const steps =
        kind === 0
          ? this.bit() && 1 - 2 * this.bit()
          : this.signed(kind === 1 ? format.orderFor(velocity, scale) + 1 : format.RESIDUAL_ORDER);
      value = finite(format.addSteps(kind === 1 ? old : old + velocity, steps, scale));
    } else if (typeof old === 'string') {
      const kept = this.unsigned();
      value = kept > old.length ? malformed() : old.slice(0, kept) + this.text();
    } else if (isContainer(old)) {
      if (kind > 0) old.edited = this.indexes(old.values.length);
      for (const child of old.edited ?? malformed()) this.edit(old, child, depth + 1);
      if (kind === 2) this.layout(old, depth + 1);
    }
    parent.values[index] = value;
    parent.plain = undefined;
    const change = typeof old === 'number' && typeof value === 'number' ? value - old : 0;
    if (change === velocity) return;
    parent.velocities ??= parent.values.map(() => 0);
    parent.velocities[index] = change;
  }

  private layout(parent: Container, depth: number): void {
    const old = { ...parent };
    const keys = old.keys && ([] as string[]);
    const velocities = old.velocities && ([] as number[]);
    const values: Value[] = [];
    const isKept = new Uint8Array(old.values.length);
    let cursor = 0;
    for (let operation = format.KEEP; operation !== format.END; ) {
      operation = this.bits(2);
      if (operation === format.SEEK) {
        cursor += this.signed(0) + 1;
        if (cursor < 0 || cursor > isKept.length) malformed();
      } else if (operation === format.INSERT) {
        keys?.push(this.text());
        velocities?.push(0);
        const model = values.length > 0 ? values.at(-1) : old.values[0];
        values.push(this.value(depth > 1 ? model : undefined, depth));
      } else {
        const end = operation === format.END ? isKept.length : cursor + this.unsigned(format.KEEP_ORDER) + 1;
        for (; cursor < end; cursor++) {
          // Keeping a child twice would let each frame double the state.
          if (isKept[cursor] !== 0) malformed();
          isKept[cursor] = 1;
          keys?.push(old.keys?.[cursor] as string);
          velocities?.push(old.velocities?.[cursor] as number);
          values.push(old.values[cursor] as Value);
        }
      }
    }
    Object.assign(parent, container(keys, values), { velocities });
  }

  private value(model: Value | undefined, depth: number): Value {
    if (depth > format.MAX_DEPTH + 1) malformed();
    if (typeof model === 'number' && !this.bit()) {
      const scale = format.scaleFor(model, 0, this.scale);
      return finite(format.addSteps(model, this.signed(format.orderFor(model, scale)), scale));
    }
    if (isContainer(model) && model.keys && !this.bit())
      return container(
        model.keys,
        model.values.map((child) => this.value(child, depth + 1)),
      );

    if (!this.bit())
      return this.bit()
        ? finite(this.signed(format.FRACTION_ORDER) / this.scale)
        : this.signed(format.INTEGER_ORDER);
    const kind = this.bits(2);
    if (kind === 0) return this.text();
    if (kind < 3) {
      const keys = kind === 1 ? ([] as string[]) : undefined;
      const values: Value[] = [];
      let before = isContainer(model) ? model.values[0] : undefined;
      for (let left = this.unsigned(format.LENGTH_ORDER); left > 0; left--) {
        keys?.push(this.text());
        before = this.value(before, depth + 1);
        values.push(before);
      }
      return container(keys, values);
    }
    const constant = this.bits(2);
    if (constant < 3) return constant === 0 ? null : constant === 2;
    if (!this.bit()) return finite(Number(this.text()));
    for (let offset = 0; offset < 8; offset += 2) format.double.setUint16(offset, this.bits(16));
    return finite(format.double.getFloat64(0));
  }
}

/** Reads the frames of any game; docs/patches.md has the format. Once it has thrown, it needs a new base. */
export const decodePatches: FrameDecoder = (base) => {
  let root = fromPlain(base) as Container;
  let sequence = 0;
  let scale = 0;
  let isBroken = false;
  return (frame) => {
    if (isBroken) throw new Error('An earlier frame was damaged.');
    isBroken = true;
    const reader = new FrameReader(frame, sequence);
    if (sequence === 0) {
      scale = reader.unsigned();
      sequence = reader.unsigned();
      if (sequence >= format.CHECKSUM_MODULUS) malformed();
      root = reset(root, scale) as Container;
    }
    sequence = format.nextSequence(sequence);
    reader.scale = scale;
    reader.root(root);
    isBroken = false;
    return toPlain(root) as object;
  };
};
