// The memory through which the main thread shows the watchdog's thread which call of a game it is in.

/** The running call's number, or 0 between calls. */
export const CALL = 0;
/** Where the names of its game and its function are, among the texts. */
export const GAME = 1;
export const FUNCTION = 2;
/** The watchdog sets this to the number of the call that it stops. */
export const STOP = 3;

/** The name by which the watchdog finds the frame that it restarts. As a property's name, it survives a minifier. */
export const RESTARTED_FRAME = 'snakepit game call';

const NUMBERS_BYTES = 24;
/** The texts begin with where a stopped call was. The names follow. */
export const STACK_BYTES = 4096;
const TEXTS_BYTES = 65_536;

export class Cells {
  readonly numbers: Int32Array;
  /** Whom the call is for: a room's key as a number above 0, a request's digest below 0, or 0. */
  readonly subject: Float64Array;
  private readonly texts: Buffer;

  constructor(readonly buffer = new SharedArrayBuffer(NUMBERS_BYTES + TEXTS_BYTES)) {
    this.numbers = new Int32Array(buffer, 0, 4);
    this.subject = new Float64Array(buffer, 16, 1);
    this.texts = Buffer.from(buffer, NUMBERS_BYTES);
  }

  /** Cuts the text to `most` bytes. Returns where the next one may go; once the memory is full, texts read as empty. */
  write(at: number, text: string, most: number): number {
    if (at + most >= TEXTS_BYTES) return at;
    const end = at + this.texts.write(text, at, most - 1);
    this.texts[end] = 0;
    return end + 1;
  }

  read(at: number): string {
    return this.texts.toString('utf8', at, this.texts.indexOf(0, at));
  }
}

export const subjectOfKey = (key: string): number => Number.parseInt(key.replace('-', ''), 36) + 1;

export function keyOfSubject(subject: number): string {
  const digits = (subject - 1).toString(36).toUpperCase().padStart(8, '0');
  return `${digits.slice(0, 4)}-${digits.slice(4)}`;
}
