import type { Log } from '../../log.js';

const REPEAT_MS = 60_000;

/** Never the message, since it holds a path, and some files are named after a hash of a key. */
export const reasonOf = (error: unknown): string => Object(error).code ?? String(error);

/** Says when rooms can't be saved and when they can again: once for all rooms, since a full disk fails each of them. */
export class DiskHealth {
  private readonly failing = new Set<unknown>();
  private warnedAt = -Infinity;
  private isReported = false;

  constructor(private readonly log: Log) {}

  failed(writer: unknown, reason: string): void {
    this.failing.add(writer);
    if (performance.now() - this.warnedAt < REPEAT_MS) return;
    this.warnedAt = performance.now();
    this.isReported = true;
    this.log.warn(
      { reason },
      'Rooms cannot be saved to the disk. They play on, but a restart would set them back',
    );
  }

  succeeded(writer: unknown): void {
    if (!this.failing.delete(writer) || this.failing.size > 0 || !this.isReported) return;
    this.isReported = false;
    this.log.info('Rooms are saved to the disk again');
  }

  undeleted(room: string, error: unknown): void {
    this.log.warn({ room, reason: reasonOf(error) }, "A closed room's file could not be deleted");
  }

  /** It has nothing left to save. */
  forget(writer: unknown): void {
    this.failing.delete(writer);
  }
}
