/** The part of a storage whose keys start with `prefix`, as a storage of its own. */
export function storageUnder(prefix: string, real: Storage): Storage {
  const keys = (): string[] =>
    Object.keys(real)
      .filter((key) => key.startsWith(prefix))
      .map((key) => key.slice(prefix.length));
  const storage = {
    get length() {
      return keys().length;
    },
    key: (index: number) => keys()[index] ?? null,
    getItem: (key: string) => real.getItem(prefix + key),
    setItem: (key: string, value: string) => real.setItem(prefix + key, value),
    removeItem: (key: string) => real.removeItem(prefix + key),
    clear: () => keys().forEach(storage.removeItem),
  };
  // Pages also use a storage's items as its properties.
  return new Proxy(storage, {
    get: (_, key) =>
      typeof key === 'symbol' || key in storage
        ? Reflect.get(storage, key)
        : (storage.getItem(key) ?? undefined),
    set: (_, key, value) => Reflect.set(real, prefix + String(key), value),
    deleteProperty: (_, key) => Reflect.deleteProperty(real, prefix + String(key)),
    has: (_, key) => key in storage || storage.getItem(String(key)) !== null,
    ownKeys: keys,
    getOwnPropertyDescriptor(_, key) {
      const value = storage.getItem(String(key));
      return value === null ? undefined : { value, enumerable: true, configurable: true, writable: true };
    },
  });
}
