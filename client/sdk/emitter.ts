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
      callGuarded(name, () => listener(...args));
    }
  }
}

/** Calls a program's function. If it throws or rejects, that is reported and goes no further. */
export function callGuarded<Result>(name: PropertyKey, call: () => Result): Result | undefined {
  const report = (error: unknown): void => console.error('Snakepit: a listener for %o threw:', name, error);
  try {
    const result = call() as Result & Partial<PromiseLike<unknown>>;
    // Not instanceof: the promise may come from another realm, as under Jest, or from a library.
    if (typeof result?.then === 'function') result.then(undefined, report);
    return result;
  } catch (error) {
    report(error);
    return undefined;
  }
}
