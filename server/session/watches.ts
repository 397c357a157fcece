import { type Refusal, SnakepitError } from '../../shared/errors.js';
import { quote } from '../game/check.js';
import { Bucket } from '../guard/bucket.js';
import { refusalOf } from '../refusal.js';
import { type Packet, packetOf } from '../replication/packet.js';
import type { Services } from '../services.js';
import type { Quota } from './quota.js';

export type WatchCall =
  | { name: 'watch rooms' | 'unwatch rooms'; game?: string | undefined }
  | { name: 'watch rematch'; token: string }
  | { name: 'unwatch rematch' };

type Answer = (fields?: object, refusal?: Refusal) => void;

/** What one socket follows outside its room. */
export class Watches {
  /** By game: ends the watch of its list. */
  private readonly lists = new Map<string | undefined, () => void>();
  private rematch: AbortController | undefined;
  private starts: Bucket | undefined;

  constructor(
    private readonly socket: { send(packet: Packet): void },
    private readonly quota: Quota,
    private readonly services: Services,
  ) {}

  get isEmpty(): boolean {
    return this.lists.size === 0 && !this.rematch;
  }

  run(call: WatchCall, answer: Answer): void {
    if (call.name === 'watch rooms') this.watchRooms(call.game, answer);
    else if (call.name === 'watch rematch') void this.watchRematch(call.token, answer);
    else {
      if (call.name === 'unwatch rematch') this.rematch?.abort();
      else this.lists.get(call.game)?.();
      answer();
    }
  }

  stop(): void {
    for (const stop of this.lists.values()) stop();
    this.rematch?.abort();
  }

  /** Never rejects. */
  private async watchRematch(token: string, answer: Answer): Promise<void> {
    const { rematches, log } = this.services;
    const watch = new AbortController();
    try {
      this.countStart();
      this.rematch?.abort();
      this.rematch = watch;
      const plan = await rematches.plan(token);
      answer();
      await rematches.follow(plan, (news) => this.socket.send(packetOf('rematch', news)), watch.signal);
    } catch (error) {
      answer(undefined, refusalOf(error, log));
    }
    if (this.rematch === watch) this.rematch = undefined;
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

  /** A small event brings a large answer, or a question to another node. */
  private countStart(): void {
    this.starts ??= new Bucket(2, 20);
    if (!this.starts.take())
      throw new SnakepitError('rate-limited', 'You are starting watches too fast. Wait a moment.');
    this.quota.usage.take('requests');
  }
}
