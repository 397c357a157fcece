import { isReplayHeader, isSnakeState } from './replay-format-shapes.js';
import type { CommonOptions } from './room-types.js';
import type { SnakeOptions, SnakeState } from './snake/state.js';

export const REPLAY_FORMAT = 'snakepit-replay';
/** Covers the frames too. */
export const REPLAY_VERSION = 1;

export interface ReplayHeader {
  version: number;
  /** The room's options, without its key or seed. */
  room: Partial<CommonOptions & SnakeOptions>;
  tickRate: number;
  /** ISO 8601. */
  startedAt: string;
}

export class ReplayError extends Error {
  override readonly name = 'ReplayError';
  readonly kind: 'damaged' | 'newer' | 'not-a-replay';

  constructor(kind: ReplayError['kind'], message: string) {
    super(message);
    this.kind = kind;
  }
}

interface Recording {
  header: ReplayHeader;
  /** One entry a tick: a whole state, as the first always is, or a frame. */
  ticks: (SnakeState | string)[];
  cut: boolean;
}

const damaged = (why: string): ReplayError => new ReplayError('damaged', `This replay is damaged: ${why}.`);

/** A download that went through a Windows shell or editor may have become UTF-16. */
function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const isLittle = (first === 0xff && second === 0xfe) || (first === 0x7b && second === 0);
  const isBig = (first === 0xfe && second === 0xff) || (first === 0 && second === 0x7b);
  return isLittle ? 'utf-16le' : isBig ? 'utf-16be' : 'utf-8';
}

function parseLine(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

function readHeader(value: object, lineNumber: number): ReplayHeader {
  const version: unknown = Reflect.get(value, 'version');
  if (typeof version === 'number' && version > REPLAY_VERSION) {
    const message = `This replay is from a newer Snakepit (format ${version}). Update Snakepit to watch it.`;
    throw new ReplayError('newer', message);
  }
  if (!isReplayHeader(value)) throw damaged(`the header on line ${lineNumber} is not valid`);
  const { room, tickRate, startedAt } = value as ReplayHeader;
  return { version: REPLAY_VERSION, room, tickRate, startedAt };
}

/** Joins a file's parts, one for each node that recorded, into one run of ticks. */
export function readRecording(bytes: Uint8Array): Recording {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (!text.slice(0, 1000).includes(`"${REPLAY_FORMAT}"`)) {
    throw new ReplayError('not-a-replay', 'This file is not a Snakepit replay.');
  }
  const ticks: Recording['ticks'] = [];
  const tickNumbers: number[] = [];
  let header: ReplayHeader | undefined;
  let framesInPart = 0;
  let expected: 'header' | 'state' | 'frame' = 'header';
  let brokenLine = 0;
  let cut = true;

  for (const [index, untrimmed] of text.split(/\r\n|\r|\n/).entries()) {
    const line = untrimmed.trim();
    if (line === '') continue;
    const value = parseLine(line);
    const fields: { format?: unknown; end?: unknown } = Object(value);
    const isHeader = fields.format === REPLAY_FORMAT;
    // A crash breaks only the last line of a part.
    if (brokenLine && !isHeader) throw damaged(`line ${brokenLine} cannot be read`);
    brokenLine = value === undefined ? index + 1 : 0;
    cut = true;
    if (brokenLine) continue;
    // The writer escapes this character, so here it stands for bytes that could not be decoded.
    if (line.includes('\ufffd')) throw damaged(`line ${index + 1} is not UTF-8 text`);

    if (isHeader) {
      const read = readHeader(fields, index + 1);
      header ??= read;
      expected = 'state';
    } else if (expected === 'state' && isSnakeState(value)) {
      // After a crash the game goes on from a little earlier, and the later telling is the true one.
      while ((tickNumbers.at(-1) ?? -1) >= value.tick) tickNumbers.pop();
      ticks.length = tickNumbers.length;
      ticks.push(value);
      tickNumbers.push(value.tick);
      framesInPart = 0;
      expected = 'frame';
    } else if (expected === 'frame' && typeof value === 'string') {
      ticks.push(value);
      tickNumbers.push((tickNumbers.at(-1) as number) + 1);
      framesInPart++;
    } else if (expected === 'frame' && typeof fields.end === 'number') {
      if (fields.end !== framesInPart) throw damaged(`it has ${framesInPart} frames, not ${fields.end}`);
      cut = false;
      expected = 'header';
    } else throw damaged(`line ${index + 1} is not a valid ${expected}`);
  }
  if (!header || ticks.length === 0) throw damaged('it ends before its first tick');
  return { header, ticks, cut };
}
