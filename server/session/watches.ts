import { SnakepitError } from '../../shared/errors.js';
import { quote } from '../game/check.js';
import { Bucket } from '../guard/bucket.js';
import type { Packet } from '../replication/packet.js';
import type { Services } from '../services.js';
import type { Quota } from './quota.js';

export type WatchCall = { name: 'watch rooms' | 'unwatch rooms'; game?: string | undefined };

type Answer = (fields?: object) => void;

/** What one socket follows outside its room. */
export class Watches {
  /** By game: ends the watch of its list. */
  private readonly lists = new Map<string | undefined, () => void>();
  private starts: Bucket | undefined;

  constructor(
    private readonly socket: { send(packet: Packet): void },
    private readonly quota: Quota,
    private readonly services: Services,
  ) {}

  get isEmpty(): boolean {
    return this.lists.size === 0;
  }

  run({ name, game }: WatchCall, answer: Answer): void {
    if (name === 'watch rooms') this.watchRooms(game, answer);
    else {
      this.lists.get(game)?.();
      answer();
    }
  }

  stop(): void {
    for (const stop of this.lists.values()) stop();
  }

  private watchRooms(game: string | undefined, answer: Answer): void {
    const { games, lobby } = this.services;
    if (game !== undefined && !games.has(game))
      throw new SnakepitError('bad-request', `game: there is no game ${quote(game)}`);
    this.countStart();
    this.lists.get(game)?.();
    let isAnswered = false;
    const stop = lobby.watch(game, {
      start(rooms) {
        isAnswered = true;
        answer({ rooms });
      },
      send: (packet) => this.socket.send(packet),
    });
    this.lists.set(game, () => {
      stop();
      this.lists.delete(game);
      if (!isAnswered) answer();
    });
  }

  /** A small event brings a large answer. */
  private countStart(): void {
    this.starts ??= new Bucket(2, 20);
    if (!this.starts.take())
      throw new SnakepitError('rate-limited', 'You are starting watches too fast. Wait a moment.');
    this.quota.usage.take('requests');
  }
}
