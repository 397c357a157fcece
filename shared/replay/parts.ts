import { checksumOf, keyOrderOf } from './checksum.js';
import { damaged, REPLAY_FORMAT, REPLAY_VERSION, ReplayError, type ReplayHeader } from './format.js';
import { type Line, linesOf } from './lines.js';

/** What one node recorded without a break: a whole state, and a frame for each tick after it. */
export interface Part {
  header: ReplayHeader;
  /** The line of its header. */
  line: number;
  state: { tick: number };
  /** A tool has changed the order of the state's keys. */
  isReordered: boolean;
  frames: string[];
  isEnded: boolean;
}

type Fields = Record<string, unknown>;

/** How far back a part may pick up: a node that has lost its room can get one more write in. */
const MOST_OVERLAP = 1000;

const isWhole = (value: unknown, min: number): value is number =>
  Number.isSafeInteger(value) && (value as number) >= min;

function readHeader({ version, room, tickRate, codec, startedAt }: Fields, line: number): ReplayHeader {
  if (typeof version === 'number' && version > REPLAY_VERSION) {
    const message = `This replay is from a newer Snakepit (format ${version}). Update Snakepit to watch it.`;
    throw new ReplayError('newer', message);
  }
  const time = new Date(typeof startedAt === 'string' ? startedAt : Number.NaN).toJSON();
  const { game = '' } = Object(room);
  const checks = {
    version: isWhole(version, 1),
    room: room === Object(room) && typeof game === 'string',
    tickRate: isWhole(tickRate, 1) && tickRate <= 60,
    codec: version === 1 || typeof codec === 'string',
    startedAt: time,
  };
  const wrong = Object.entries(checks).find(([, isRight]) => !isRight);
  if (wrong) throw damaged(`the header on line ${line} has no valid "${wrong[0]}"`);
  // In version 1, only a game with a codec of its own could record.
  return { version, room, tickRate, codec: version === 1 ? game : codec, startedAt: time } as ReplayHeader;
}

/** Takes a file's lines in order, and checks each against those before it. */
class PartReader {
  readonly parts: Part[] = [];
  private header: ReplayHeader | undefined;
  private headerLine = 0;
  /** Undefined between a header and its state. */
  private part: Part | undefined;
  private identity: unknown;
  private sum: string | undefined;
  /** The values since the last header, one of which the next header must name. */
  private values: unknown[] = [];
  private tornLine = 0;

  get isCut(): boolean {
    return !this.part?.isEnded || this.tornLine > 0;
  }

  take({ number, text, value }: Line): void {
    const fields: Fields = Object(value);
    const isHeader = fields.format === REPLAY_FORMAT;
    // A crash tears only the last line of a part, though the next part's header may be torn as well.
    if (this.tornLine && !isHeader && !(value === undefined && isHeaderStart(text))) {
      throw damaged(`line ${this.tornLine} is not valid JSON`);
    }
    if (value === undefined) {
      if (!this.mayBeTorn(text)) throw damaged(`line ${number} is not valid JSON`);
      this.tornLine = number;
      return;
    }
    this.tornLine = 0;
    const { header, part } = this;
    if (isHeader) this.takeHeader(fields, number);
    else if (!header || part?.isEnded) throw damaged(`line ${number} is not a header`);
    else if (!part) this.takeState(header, fields, number);
    else if (typeof value === 'string') part.frames.push(this.readFrame(value, number));
    else this.takeEnd(part, fields, number);
    this.values.push(value);
  }

  private get hasChecksums(): boolean {
    return this.header?.version !== 1;
  }

  /** Whether this could be the start of the line that comes next. */
  private mayBeTorn(text: string): boolean {
    const { part } = this;
    if (isHeaderStart(text)) return true;
    if (!part) return text.startsWith('{');
    if (part.isEnded) return false;
    const end = { end: part.frames.length };
    const endLine = JSON.stringify(this.hasChecksums ? { ...end, sum: checksumOf(end, this.sum) } : end);
    return endLine.startsWith(text) || (text.startsWith('"') && !text.replace(/\\./g, '').includes('"', 1));
  }

  /** The value, if it has the checksum `sum`. */
  private verify<Value>(value: Value, sum: unknown, line: number): Value {
    if (!this.hasChecksums) return value;
    const previous = this.sum;
    this.sum = sum as string;
    if (checksumOf(value, previous) === sum) return value;
    // macOS may have stored its accents as separate characters.
    const composed = JSON.parse(JSON.stringify(value).normalize());
    if (checksumOf(composed, previous) === sum) return composed;
    throw damaged(
      `line ${line} fails its checksum, so it was changed or moved, or a line before it is missing`,
    );
  }

  private takeHeader({ sum, ...fields }: Fields, line: number): void {
    const before = this.header;
    this.header = readHeader(fields, line);
    this.sum = undefined;
    const { startedAt } = this.header;
    const { identity, after, room } = this.verify<Fields>({ ...fields, startedAt }, sum, line);
    this.header.room = room as ReplayHeader['room'];
    const isOther = before && before.version > 1 && identity !== this.identity;
    if (isOther || (before && this.hasChecksums && after === null)) throw joined(line);
    const isNamed = (value: unknown): boolean => checksumOf(value) === after;
    if (this.hasChecksums && after !== null && !this.values.slice(-MOST_OVERLAP).some(isNamed)) {
      throw damaged(`what came before line ${line} is missing or out of order`);
    }
    this.identity = identity;
    this.headerLine = line;
    this.part = undefined;
    this.values = [];
  }

  private takeState(header: ReplayHeader, fields: Fields, line: number): void {
    const { sum, ...summed } = fields;
    const { state, keyOrder } = this.hasChecksums ? this.verify(summed, sum, line) : { state: fields };
    if (!isWhole(Object(state).tick, 0)) throw damaged(`line ${line} is not a state with a "tick"`);
    this.part = {
      header,
      line: this.headerLine,
      state: state as Part['state'],
      isReordered: this.hasChecksums && keyOrder !== keyOrderOf(state),
      frames: [],
      isEnded: false,
    };
    this.parts.push(this.part);
  }

  private readFrame(value: string, line: number): string {
    if (!this.hasChecksums) return value;
    return this.verify(value.slice(9), value[8] === ' ' && value.slice(0, 8), line);
  }

  private takeEnd(part: Part, { sum, ...fields }: Fields, line: number): void {
    const { end } = this.verify(fields, sum, line);
    if (typeof end !== 'number') throw damaged(`line ${line} is not a frame`);
    if (end !== part.frames.length) throw damaged(`it has ${part.frames.length} frames, not ${end}`);
    part.isEnded = true;
  }
}

function isHeaderStart(text: string): boolean {
  const start = `{"format":"${REPLAY_FORMAT}"`;
  return start.startsWith(text) || text.startsWith(start);
}

export const joined = (line: number): ReplayError =>
  damaged(`another replay starts on line ${line}; split the file there`);

/** There is at least one part. Throws a `ReplayError` that says what is wrong. */
export function readParts(bytes: Uint8Array): { parts: [Part, ...Part[]]; cut: boolean } {
  const reader = new PartReader();
  try {
    for (const line of linesOf(bytes)) reader.take(line);
  } catch (error) {
    if (error instanceof ReplayError) throw error;
    // The stack has run out, for which each browser has an error of its own.
    throw damaged('a value in it is nested too deeply');
  }
  const [first, ...later] = reader.parts;
  if (!first) throw damaged('it ends before its first tick');
  return { parts: [first, ...later], cut: reader.isCut };
}
