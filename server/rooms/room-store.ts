/** Where a room's changes are kept safe before anyone hears of them. */
export interface RoomStore {
  /** False while this node may have lost the room without knowing it. */
  isSure(): boolean;
  /** Runs `then` once the callbacks so far are stored, and with `whole` the seats and options too. In order. */
  commit(then: () => void, whole?: boolean): void;
  /** The room has closed for good. */
  forget(): void;
}

/** For a single process, whose memory is all there is. */
export const inMemory: RoomStore = {
  isSure: () => true,
  commit: (then) => then(),
  forget: () => {},
};
