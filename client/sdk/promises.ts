export const ignore = (): void => {};

/** Resolves early when the signal aborts, so that no timer keeps a finished program alive. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, signal?.aborted ? 0 : ms);
    signal?.addEventListener('abort', wake);
  });
}

/** Rejects with `late()` if the promise has not settled in time. */
export function withTimeout<Value>(promise: Promise<Value>, ms: number, late: () => Error): Promise<Value> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(late()), ms);
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** `await`, `catch` and `Promise.all` all call a subclass's `then`, so it knows whether anyone is waiting. */
class WatchedPromise<Value> extends Promise<Value> {
  #isAwaited = false;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  // biome-ignore lint/suspicious/noThenProperty: it is a promise
  override then<Result = Value, Recovered = never>(
    resolved?: ((value: Value) => Result | PromiseLike<Result>) | null,
    rejected?: ((error: unknown) => Recovered | PromiseLike<Recovered>) | null,
  ): Promise<Result | Recovered> {
    this.#isAwaited = true;
    return super.then(resolved, rejected);
  }

  whenIgnored(report: (error: never) => void): this {
    // Later, because `await` takes a few microtasks to call `then`.
    super.then(undefined, (error) => setTimeout(() => this.#isAwaited || report(error as never)));
    return this;
  }
}

/** For commands that programs often don't await: a rejection that no one waits for is reported, not unhandled. */
export function mayGoUnawaited<Value>(
  promise: Promise<Value>,
  report: (error: never) => void,
): Promise<Value> {
  return new WatchedPromise<Value>((resolve, reject) => promise.then(resolve, reject)).whenIgnored(report);
}
