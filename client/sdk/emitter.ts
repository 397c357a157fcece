type Listener<Args extends unknown[]> = (...args: Args) => unknown;

/** Listeners by name. One that throws or rejects is reported, and the rest still run. */
export class Emitter<Events extends Record<keyof Events, unknown[]>> {
  private readonly listeners = new Map<keyof Events, Listener<never>[]>();

  /** Returns a function that removes the listener. */
  on<Name extends keyof Events>(name: Name, listener: Listener<Events[Name]>): () => void {
    // A wrapper, so that a function that was added twice is removed once.
    const entry: Listener<Events[Name]> = (...args) => listener(...args);
    this.listeners.set(name, [...(this.listeners.get(name) ?? []), entry]);
    return () => {
      const rest = this.listeners.get(name)?.filter((other) => other !== entry);
      if (rest?.length) this.listeners.set(name, rest);
      else this.listeners.delete(name);
    };
  }

  /** @internal */
  emit<Name extends keyof Events>(name: Name, ...args: Events[Name]): void {
    for (const listener of (this.listeners.get(name) ?? []) as Listener<Events[Name]>[]) {
      try {
        const result = listener(...args) as PromiseLike<unknown> | undefined;
        // Not instanceof: the promise may come from another realm, as under Jest, or from a library.
        if (typeof result?.then === 'function') result.then(undefined, (error) => report(name, error));
      } catch (error) {
        report(name, error);
      }
    }
  }
}

function report(name: PropertyKey, error: unknown): void {
  console.error('Snakepit: a listener for %o threw:', name, error);
}
