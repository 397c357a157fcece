import type { SnakepitError } from '../../shared/errors.js';
import { applyChanges } from '../../shared/room-list.js';
import type { RoomSummary } from './defaults.js';
import { callGuarded } from './emitter.js';
import { copyJson } from './json.js';
import type { ServerConnection } from './server-connection.js';
import type { SignIn } from './sign-in.js';
import { onEveryConnection } from './watch.js';

interface Watcher {
  listener(rooms: RoomSummary[]): unknown;
  failed(error: SnakepitError): unknown;
}

interface List {
  watchers: Set<Watcher>;
  rooms?: RoomSummary[];
  error?: SnakepitError;
  stop?(): void;
}

/** The lists of public rooms that a client watches. The listeners of one game share one watch at the server. */
export class RoomLists {
  readonly #lists = new Map<string | null, List>();
  readonly #connection: ServerConnection;
  readonly #signIn: SignIn;

  constructor(connection: ServerConnection, signIn: SignIn) {
    this.#connection = connection;
    this.#signIn = signIn;
    connection.on('message', (message) => {
      if (message[0] !== 'rooms changed') return;
      const list = this.#lists.get(message[1].game);
      if (list?.rooms) show(list, applyChanges(list.rooms, message[1]));
    });
  }

  watch(game: string | null, watcher: Watcher): () => void {
    const connection = this.#connection;
    const list: List = this.#lists.get(game) ?? { watchers: new Set() };
    this.#lists.set(game, list);
    list.watchers.add(watcher);
    const { rooms, error } = list;
    // A later listener gets what the others have, unless something newer comes first.
    queueMicrotask(() => {
      if (!list.watchers.has(watcher)) return;
      if (error) callGuarded('watchRooms', () => watcher.failed(error));
      else if (rooms && rooms === list.rooms)
        callGuarded('watchRooms', () => watcher.listener(copyJson(rooms)));
    });
    list.stop ??= onEveryConnection(
      connection,
      () =>
        this.#signIn.withGoodToken(() =>
          // The answer has no list if the watch has ended meanwhile.
          connection.request<{ rooms?: RoomSummary[] }>(
            'watch rooms',
            [{ game }],
            (answer) => answer.rooms && show(list, answer.rooms),
          ),
        ),
      (refusal) => {
        list.error = refusal;
        for (const { failed } of list.watchers) callGuarded('watchRooms', () => failed(refusal));
      },
    );
    return () => {
      if (!list.watchers.delete(watcher) || list.watchers.size > 0) return;
      list.stop?.();
      this.#lists.delete(game);
      connection.send('unwatch rooms', { game });
    };
  }
}

function show(list: List, rooms: RoomSummary[]): void {
  list.rooms = rooms;
  list.error = undefined;
  for (const { listener } of list.watchers) callGuarded('watchRooms', () => listener(copyJson(rooms)));
}
