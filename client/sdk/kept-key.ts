/** A browser's guest key for one server. Elsewhere, or with storage blocked, nothing is kept. */
export class KeptKey {
  readonly #name: string;

  constructor({ origin, pathname }: URL) {
    this.#name = `snakepit.account ${origin}${pathname}`;
  }

  get(): string | undefined {
    return this.#use((storage) => storage.getItem(this.#name)?.match(/^[\w-]{1,64}$/)?.[0]);
  }

  set(key: string | undefined): void {
    this.#use((storage) => (key ? storage.setItem(this.#name, key) : storage.removeItem(this.#name)));
  }

  #use<Result>(task: (storage: Storage) => Result): Result | undefined {
    try {
      return typeof document === 'undefined' ? undefined : task(localStorage);
    } catch {
      return undefined;
    }
  }
}
