import { createHash } from 'node:crypto';
import { asciiJson, checksumOf, keyOrderOf } from '../../shared/replay/checksum.js';
import { REPLAY_FORMAT, REPLAY_VERSION } from '../../shared/replay/format.js';
import { parseJson } from '../../shared/replay/lines.js';

export interface ReplaySource {
  room: object;
  tickRate: number;
  /** `patch`, or the name of a game with a codec of its own. */
  codec: string;
}

const SECRETS = ['key', 'seed'];
const NEWLINE = 10;

/** The value of a file's last line that no crash has torn. */
function lastValueOf(file: Buffer): unknown {
  for (let end = file.length; end > 0; ) {
    const start = file.lastIndexOf(NEWLINE, end - 1);
    const value = parseJson(file.toString('utf8', start + 1, end));
    if (value !== undefined) return value;
    end = start;
  }
  return undefined;
}

/** Makes a replay's lines, each with a checksum that goes on from the line before. */
export class LineWriter {
  private readonly identity: string;
  private last: unknown;
  private sum: string | undefined;
  private frames = 0;

  /** `existing` is what the file holds already. */
  constructor(id: string, existing: Buffer) {
    // Not the id itself, which would give whoever has a copy of the start the rest of the recording.
    this.identity = createHash('sha256').update(id).digest('hex').slice(0, 16);
    this.last = lastValueOf(existing);
  }

  /** The header and the state that a part starts with. Both are given as plain JSON values. */
  start({ room, tickRate, codec }: ReplaySource, state: unknown, startedAt: Date): string {
    this.sum = undefined;
    this.frames = 0;
    const header = this.objectLine({
      format: REPLAY_FORMAT,
      version: REPLAY_VERSION,
      room: Object.fromEntries(Object.entries(room).filter(([name]) => !SECRETS.includes(name))),
      tickRate,
      codec,
      startedAt: startedAt.toISOString(),
      identity: this.identity,
      after: this.last === undefined ? null : checksumOf(this.last),
    });
    return header + this.objectLine({ state, keyOrder: keyOrderOf(state) });
  }

  frame(frame: string): string {
    this.frames++;
    this.sum = checksumOf(frame, this.sum);
    return this.line(`${this.sum} ${frame}`);
  }

  end(): string {
    return this.objectLine({ end: this.frames });
  }

  private objectLine(fields: object): string {
    this.sum = checksumOf(fields, this.sum);
    return this.line({ ...fields, sum: this.sum });
  }

  private line(value: unknown): string {
    this.last = value;
    return `${asciiJson(value)}\n`;
  }
}
