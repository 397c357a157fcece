export type ErrorCode =
  | 'bad-request'
  | 'no-such-room'
  | 'room-full'
  | 'room-locked'
  | 'banned'
  | 'not-in-room'
  | 'bad-resume'
  | 'rate-limited'
  | 'too-large'
  | 'unauthorized'
  | 'forbidden'
  | 'not-found'
  | 'join-refused'
  | 'dropped'
  | 'voice-full'
  | 'ice-unavailable'
  | 'unavailable'
  | 'internal'
  // Of queues.
  | 'match-off'
  | 'left-queue'
  // Why a stay in a room ended.
  | 'room-closed'
  | 'game-error'
  | 'kicked'
  | 'replaced'
  // Raised by the SDK alone.
  | 'disconnected'
  | 'unsupported';

export interface Refusal {
  code: ErrorCode;
  message: string;
}

/** A refusal: `code` is for programs, `message` for people. */
export class SnakepitError extends Error implements Refusal {
  override readonly name = 'SnakepitError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
