// Writes whole values, and changes to them.
import { type BitWriter, signedCost } from './bit-writer.js';
import {
  addSteps,
  double,
  FRACTION_ORDER,
  INTEGER_ORDER,
  LENGTH_ORDER,
  orderFor,
  quantize,
  RESIDUAL_ORDER,
  scaleFor,
} from './format.js';
import { haveSameItems, isContainer, type Shadow } from './shadow.js';

/** A number with more characters than this is shorter as a double. */
const MAX_DECIMAL_LENGTH = 9;

/** The steps that lead from one number to exactly the other, or NaN. */
function stepsBetween(from: number, to: number, scale: number): number {
  let steps = Math.round(to * scale) - Math.round(from * scale);
  if (scale === 0) {
    double.setFloat64(0, to);
    const low = double.getInt32(4);
    double.setFloat64(0, from);
    steps = (low - double.getInt32(4)) | 0;
  }
  return addSteps(from, steps, scale) === to ? steps : Number.NaN;
}

/** The bits of a number as an integer or a fraction, with its tag. Infinity if it is neither. */
function plainCost(value: number, scale: number): number {
  if (Number.isInteger(value)) return 2 + signedCost(value, INTEGER_ORDER);
  return scale === 0 ? Infinity : 2 + signedCost(stepsBetween(0, value, scale), FRACTION_ORDER);
}

function writeNumber(out: BitWriter, value: number, scale: number): void {
  if (plainCost(value, scale) < Infinity) {
    const isInteger = Number.isInteger(value);
    out.bits(isInteger ? 0b00 : 0b01, 2);
    if (isInteger) out.signed(value, INTEGER_ORDER);
    else out.signed(Math.round(value * scale), FRACTION_ORDER);
    return;
  }
  const decimal = String(value);
  if (decimal.length <= MAX_DECIMAL_LENGTH) {
    out.bits(0b111_110, 6);
    out.text(decimal);
    return;
  }
  out.bits(0b111_111, 6);
  double.setFloat64(0, value);
  for (let offset = 0; offset < 8; offset += 2) out.bits(double.getUint16(offset), 16);
}

/** A number's change: none or one step off its last change, a difference, a larger miss, or the number itself. */
export function writeNumberChange(
  out: BitWriter,
  old: number,
  velocity: number,
  value: number,
  scale: number,
): void {
  const stepScale = scaleFor(old, velocity, scale);
  const residual = stepsBetween(old + velocity, value, stepScale);
  if (Math.abs(residual) <= 1) {
    if (residual === 0) out.bits(0b00, 2);
    else out.bits(residual > 0 ? 0b010 : 0b011, 3);
    return;
  }
  const difference = stepsBetween(old, value, stepScale);
  const order = orderFor(velocity, stepScale) + 1;
  const differenceCost = 2 + signedCost(difference, order);
  const residualCost = 3 + signedCost(residual, RESIDUAL_ORDER);
  if (Number.isNaN(velocity) || 3 + plainCost(value, scale) <= Math.min(differenceCost, residualCost)) {
    out.bits(0b111, 3);
    writeNumber(out, value, scale);
  } else if (differenceCost <= residualCost) {
    out.bits(0b10, 2);
    out.signed(difference, order);
  } else {
    out.bits(0b110, 3);
    out.signed(residual, RESIDUAL_ORDER);
  }
}

/** `model` is a value that the client has, and that this one probably resembles, such as the item before it. */
export function writeValue(out: BitWriter, value: Shadow, model: Shadow | undefined, scale: number): void {
  if (typeof model === 'number') {
    if (typeof value === 'number') {
      const from = quantize(model, scale);
      const to = quantize(value, scale);
      const stepScale = scaleFor(from, 0, scale);
      const steps = stepsBetween(from, to, stepScale);
      const order = orderFor(from, stepScale);
      if (signedCost(steps, order) < plainCost(to, scale)) {
        out.bits(0, 1);
        out.signed(steps, order);
        return;
      }
    }
    out.bits(1, 1);
  } else if (isContainer(model) && model.keys) {
    if (isContainer(value) && haveSameItems(model.keys, value.keys)) {
      out.bits(0, 1);
      for (let index = 0; index < value.values.length; index++)
        writeValue(out, value.values[index] as Shadow, model.values[index], scale);
      return;
    }
    out.bits(1, 1);
  }

  if (typeof value === 'number') writeNumber(out, quantize(value, scale), scale);
  else if (typeof value === 'string') {
    out.bits(0b100, 3);
    out.text(value);
  } else if (isContainer(value)) {
    out.bits(value.keys ? 0b101 : 0b110, 3);
    out.unsigned(value.length, LENGTH_ORDER);
    let before = isContainer(model) && model.length > 0 ? model.childAt(0) : undefined;
    for (const [index, child] of value.children.entries()) {
      if (value.keys) out.text(value.keys[index] as string);
      writeValue(out, child, before, scale);
      before = child;
    }
  } else out.bits(value === null ? 0b111_00 : value ? 0b111_10 : 0b111_01, 5);
}

function writeTextChange(out: BitWriter, old: string, text: string): void {
  let kept = 0;
  while (kept < old.length && old.charCodeAt(kept) === text.charCodeAt(kept)) kept++;
  // Half of a surrogate pair would have to be escaped.
  if (kept > 0 && (text.charCodeAt(kept) & 0xfc00) === 0xdc00) kept--;
  out.bits(0, 1);
  out.unsigned(kept);
  out.text(text.slice(kept));
}

/** Any change but that of a number to a number, or of a container in place. */
export function writeReplacement(out: BitWriter, old: Shadow, value: Shadow, scale: number): void {
  if (typeof old === 'string' && typeof value === 'string') {
    writeTextChange(out, old, value);
    return;
  }
  if (typeof old === 'number' || isContainer(old)) out.bits(0b111, 3);
  else if (typeof old === 'string') out.bits(1, 1);
  writeValue(out, value, undefined, scale);
}
