/** What one server wants of the watchdog's thread. The thread is sent a list of these whenever it changes. */
export interface Orders {
  /** With 0, no call is stopped. */
  limitMs: number;
  /** Whether the process is ours to end, if a call can't be stopped. */
  mayEndProcess: boolean;
  cluster?: { url: string; node: string } | undefined;
  /** Where to write the key of a room whose game is being stopped. */
  stoppedFile?: string | undefined;
}

/** From the thread, for the log. */
export interface Warning {
  message: string;
  reason: string;
}
