import type { DatabaseThread } from './database-thread.js';

/**
 * SQLite's calls block their thread, so a join would wait behind every commit and checkpoint. Once games write, reads
 * move to a second thread. A server whose games keep nothing is spared its memory.
 */
export class ReadThread {
  readonly #create: (() => DatabaseThread) | undefined;
  #second: DatabaseThread | undefined;
  current: DatabaseThread;

  /** Without `create`, reads stay on the first thread. */
  constructor(first: DatabaseThread, create?: () => DatabaseThread) {
    this.current = first;
    this.#create = create;
  }

  separate(): void {
    if (this.#second || !this.#create) return;
    const second = this.#create();
    this.#second = second;
    // If it fails to open, the first thread serves on.
    second.open().then(
      (failure) => {
        if (failure === undefined) this.current = second;
      },
      () => {},
    );
  }

  async close(): Promise<void> {
    await this.#second?.close();
  }
}
