import { addToChecksum, CHECKSUM_DIGITS, DIGITS, LENGTH_ORDER, TEXT_MARK } from './format.js';

const WORD = 24;
const DIGIT_CODES = Uint8Array.from(DIGITS, (digit) => digit.charCodeAt(0));
/** `String.fromCharCode` takes its characters on the stack. */
const MAX_ARGUMENTS = 4096;

/** Signed codes hold numbers below this size, which keeps every code within 32-bit arithmetic. */
export const SIGNED_LIMIT = 2 ** 28;

const zigzag = (value: number): number => (value << 1) ^ (value >> 31);

/** How many bits `signed` would write. A value that it can't write, NaN included, costs Infinity. */
export const signedCost = (value: number, order: number): number =>
  Math.abs(value) < SIGNED_LIMIT ? 63 - 2 * Math.clz32(zigzag(value) + (1 << order)) - order : Infinity;

/** Collects the bits and the text of a frame, or of a part that several frames will share. */
export class BitWriter {
  private readonly words: number[] = [];
  private wordCount = 0;
  private pending = 0;
  private pendingWidth = 0;
  private texts = '';

  clear(): this {
    this.wordCount = this.pending = this.pendingWidth = 0;
    this.texts = '';
    return this;
  }

  /** The low `width` bits of `value`, whose other bits are 0. `width` is at most 30. */
  bits(value: number, width: number): void {
    const free = WORD - this.pendingWidth;
    if (width < free) {
      this.pending = (this.pending << width) | value;
      this.pendingWidth += width;
      return;
    }
    const rest = width - free;
    this.words[this.wordCount++] = (this.pending << free) | (value >> rest);
    this.pending = 0;
    this.pendingWidth = 0;
    if (rest > 0) this.bits(value & ((1 << rest) - 1), rest);
  }

  /** An Exp-Golomb code. */
  unsigned(value: number, order = 0): void {
    const shifted = value + (1 << order);
    const width = 32 - Math.clz32(shifted);
    const zeros = width - order - 1;
    if (zeros + width <= 30) this.bits(shifted, zeros + width);
    else {
      this.bits(0, zeros);
      this.bits(shifted, width);
    }
  }

  signed(value: number, order: number): void {
    this.unsigned(zigzag(value), order);
  }

  text(text: string): void {
    this.unsigned(text.length, LENGTH_ORDER);
    this.texts += text;
  }

  append(part: BitWriter): void {
    for (let index = 0; index < part.wordCount; index++) this.bits(part.words[index] as number, WORD);
    this.bits(part.pending, part.pendingWidth);
    if (part.texts !== '') this.texts += part.texts;
  }

  toFrame(sequence: number): string {
    const tail = this.texts && TEXT_MARK + this.texts;
    const digits = this.wordCount * 4 + Math.ceil(this.pendingWidth / 6);
    const head = new Array<number>(CHECKSUM_DIGITS + Math.min(digits, MAX_ARGUMENTS));
    let sum = this.fillDigits(head, CHECKSUM_DIGITS, 0, sequence);
    let rest = '';
    for (let first = MAX_ARGUMENTS; first < digits; first += MAX_ARGUMENTS) {
      const codes = new Array<number>(Math.min(digits - first, MAX_ARGUMENTS));
      sum = this.fillDigits(codes, 0, first, sum);
      rest += String.fromCharCode(...codes);
    }
    for (let index = 0; index < tail.length; index++) sum = addToChecksum(sum, tail.charCodeAt(index));
    for (let index = 0; index < CHECKSUM_DIGITS; index++)
      head[index] = DIGIT_CODES[(sum >> (12 - 6 * index)) & 63] as number;
    return String.fromCharCode(...head) + rest + tail;
  }

  /** Fills `codes` from `start` on with the digits from `first` on. Returns the checksum with those added. */
  private fillDigits(codes: number[], start: number, first: number, checksum: number): number {
    const { words, wordCount } = this;
    const last = this.pending << (WORD - this.pendingWidth);
    let sum = checksum;
    for (let at = start, index = first; at < codes.length; at++, index++) {
      const word = index >> 2 < wordCount ? (words[index >> 2] as number) : last;
      const code = DIGIT_CODES[(word >> (18 - 6 * (index & 3))) & 63] as number;
      codes[at] = code;
      sum = addToChecksum(sum, code);
    }
    return sum;
  }
}
