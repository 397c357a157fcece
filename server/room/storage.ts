import type { RoomRecord } from './record.js';

/** Where a room's changes are kept safe before anyone hears of them. */
export interface RoomStore {
  /** Set if the room had best tick together with the others that have the same one. From 0 up to 1. */
  readonly phase?: number | undefined;
  /** False while this node may have lost the room without knowing it. */
  isSure(): boolean;
  /** Runs `then` once the callbacks so far are stored, and with `whole` the seats and options too. In order. */
  commit(then: () => void, whole?: boolean): void;
  /** The room has closed for good. */
  forget(): void;
  /** In place of `forget`, for a lasting room: keeps the dormant record until that time. */
  shelve(record: RoomRecord, until: number): void;
}

/** For a single process, whose memory is all there is. */
const inMemory: RoomStore = { isSure: () => true, commit: (then) => then(), forget() {}, shelve() {} };

/** Every change to a room passes here on its way to the store. */
export class Changes {
  store = inMemory;
  /** Since the last checkpoint. */
  isUnsaved = true;
  /** Ways to fail each caller that waits for the store. */
  private waiting: Set<(error: Error) => void> | undefined;
  private deferred: (() => void)[] | undefined;

  /** Call it before a change. False if the change must wait, since the room may be another node's by now. */
  begin(): boolean {
    this.isUnsaved = true;
    return this.store.isSure();
  }

  /** Runs `change` now, or as soon as the room is surely this node's. None overtakes an earlier one. */
  make(change: () => void): void {
    if (this.deferred) this.deferred.push(change);
    else if (this.begin()) change();
    else {
      const deferred = [change];
      this.deferred = deferred;
      this.store.commit(() => {
        this.begin();
        for (const one of deferred) one();
        this.deferred = undefined;
      });
    }
  }

  /** Has the whole room stored soon. */
  save(): void {
    this.commit(() => {}, true);
  }

  commit(then: () => void, whole = false): void {
    this.begin();
    this.store.commit(then, whole);
  }

  /** `commit` for a caller that must hear if the room goes first. */
  committed(whole: boolean, then?: () => void): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting ??= new Set();
      this.waiting.add(reject);
      this.commit(() => {
        this.waiting?.delete(reject);
        try {
          resolve(then?.());
        } catch (error) {
          reject(error);
        }
      }, whole);
    });
  }

  failWaiting(error: Error): void {
    for (const fail of this.waiting ?? []) fail(error);
  }
}
