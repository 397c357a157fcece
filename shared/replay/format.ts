// docs/replays.md describes the format. Users keep these files, so every version stays readable.

export const REPLAY_FORMAT = 'snakepit-replay';
/** Covers the frames of the built-in codecs too. */
export const REPLAY_VERSION = 2;

export interface ReplayHeader {
  version: number;
  /** The room's options, without its key, seed or secret options. */
  room: { game?: string; [option: string]: unknown };
  tickRate: number;
  /** How the frames are encoded: `patch`, or the name of a game with a codec of its own. */
  codec: string;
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

export const damaged = (why: string): ReplayError =>
  new ReplayError('damaged', `This replay is damaged: ${why}.`);
