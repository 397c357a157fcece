import { addToChecksum, CHECKSUM_DIGITS, DIGITS, LENGTH_ORDER, TEXT_MARK } from './format.js';

const DIGIT_VALUES = new Int8Array(128).fill(-1);
for (let value = 0; value < DIGITS.length; value++) DIGIT_VALUES[DIGITS.charCodeAt(value)] = value;

export function malformed(): never {
  throw new Error('Malformed frame.');
}

/** Reads one frame. Every read throws at the frame's end, which bounds every loop that reads. */
export class BitReader {
  private readonly frame: string;
  private readonly digitsEnd: number;
  private offset = 0;
  private textOffset: number;
  private digit = 0;
  private bitsLeft = 0;

  constructor(frame: string, sequence: number) {
    const mark = frame.indexOf(TEXT_MARK);
    this.frame = frame;
    this.digitsEnd = mark < 0 ? frame.length : mark;
    this.textOffset = mark < 0 ? frame.length : mark + 1;
    let sum = sequence;
    for (let index = CHECKSUM_DIGITS; index < frame.length; index++)
      sum = addToChecksum(sum, frame.charCodeAt(index));
    if (this.bits(6 * CHECKSUM_DIGITS) !== sum) throw new Error('A frame is damaged, missing or repeated.');
  }

  bit(): number {
    if (this.bitsLeft === 0) {
      this.digit =
        this.offset < this.digitsEnd ? (DIGIT_VALUES[this.frame.charCodeAt(this.offset++)] ?? -1) : -1;
      if (this.digit < 0) malformed();
      this.bitsLeft = 6;
    }
    return (this.digit >> --this.bitsLeft) & 1;
  }

  bits(width: number): number {
    let value = 0;
    for (let left = width; left > 0; left--) value = (value << 1) | this.bit();
    return value;
  }

  /** Counts 1 bits up to a 0, or up to `most`. */
  choice(most: number): number {
    let ones = 0;
    while (ones < most && this.bit()) ones++;
    return ones;
  }

  unsigned(order = 0): number {
    let width = order;
    while (!this.bit()) if (++width > 29) malformed();
    return (1 << width) + this.bits(width) - (1 << order);
  }

  signed(order: number): number {
    const zigzag = this.unsigned(order);
    return (zigzag >> 1) ^ -(zigzag & 1);
  }

  text(): string {
    const start = this.textOffset;
    this.textOffset += this.unsigned(LENGTH_ORDER);
    return this.textOffset > this.frame.length ? malformed() : this.frame.slice(start, this.textOffset);
  }

  /** Throws if anything but padding is left. */
  finish(): void {
    if (this.bits(this.bitsLeft) || this.offset < this.digitsEnd || this.textOffset < this.frame.length)
      malformed();
  }
}
