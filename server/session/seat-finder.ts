import { SnakepitError } from '../../shared/errors.js';
import { checkRoomOptions } from '../game/room-options.js';
import { Bucket } from '../guard/bucket.js';
import { cleanName } from '../guard/name.js';
import { readRoomKey } from '../guard/room-key.js';
import { hasCode } from '../rooms/refusal.js';
import { badResume, readResumeToken } from '../rooms/seat.js';
import type { SeatRequest, Subscriber } from '../rooms/subscriber.js';
import type { Services } from '../services.js';
import type { Quota } from './quota.js';
import type { Join } from './read-event.js';

const QUICK_PLAY_TRIES = 100;

/** Turns one socket's `join game` into a seat: by token, by key, in a new room, or by quick play. */
export class SeatFinder {
  /** The `user` of the session's token. */
  user: string | undefined;
  private readonly joins = new Bucket(5, 60);
  /** Runs out well before the address's allowance does, which spares the sender's neighbours. */
  private wrongKeys: Bucket | undefined;

  constructor(
    private readonly services: Services,
    private readonly quota: Quota,
  ) {}

  /** `presentToken` is the resume token of the seat that the socket has now. */
  async find(join: Join, link: Subscriber, presentToken: string | undefined): Promise<void> {
    const { directory, config } = this.services;
    if (!this.joins.take())
      throw new SnakepitError('rate-limited', 'You are joining rooms too fast. Wait a moment.');
    this.quota.usage.take('joins');
    const present = presentToken === undefined ? undefined : readResumeToken(presentToken);
    const request: SeatRequest = {
      name: join.name === undefined ? undefined : cleanName(join.name, config.maxNameLength),
      spectate: join.spectate ?? false,
      x: join.x ?? 0,
      y: join.y ?? 0,
      address: this.quota.address,
      user: this.user,
    };
    const enter = (key: string): Promise<void> =>
      directory.join(key, { ...request, present: key === present?.key ? present.proof : undefined }, link);

    if (join.resume !== undefined) {
      const { key, proof } = readResumeToken(join.resume);
      // One answer for a wrong key and a wrong proof, so that tokens can't be used to try keys.
      await directory.join(key, { ...request, resume: proof, seen: join.seen }, link).catch((error) => {
        throw hasCode(error, 'no-such-room') ? badResume() : error;
      });
    } else if (join.room !== undefined) await this.byKey(join.room, enter);
    else if (join.create !== undefined) await this.inNewRoom(join.create, enter);
    else await this.quickPlay(enter, request.spectate ? 0 : QUICK_PLAY_TRIES);
  }

  private async byKey(text: string, enter: (key: string) => Promise<void>): Promise<void> {
    const { usage } = this.quota;
    if (this.wrongKeys && this.wrongKeys.balance < 1) {
      throw new SnakepitError('rate-limited', 'You have tried too many wrong keys. Wait a moment.');
    }
    usage.check('wrongKeys');
    try {
      await enter(readRoomKey(text));
    } catch (error) {
      if (hasCode(error, 'no-such-room')) {
        this.wrongKeys ??= new Bucket(0.5, 20);
        this.wrongKeys.spend();
        usage.spend('wrongKeys');
      }
      throw error;
    }
  }

  private async inNewRoom(asked: object, enter: (key: string) => Promise<void>): Promise<void> {
    const { directory, games } = this.services;
    const options = checkRoomOptions(asked, games);
    this.quota.usage.take('rooms');
    const { key } = await directory.create(options, 'hosted');
    await enter(key).catch(async (error) => {
      await directory.ask(key, { type: 'close' }).catch(() => {});
      throw error;
    });
  }

  private async quickPlay(enter: (key: string) => Promise<void>, retries: number): Promise<void> {
    const { directory, games, quickPlayDefaults } = this.services;
    const tried = new Set<string>();
    for (;;) {
      const key = await directory.quickPlayKey(
        () => checkRoomOptions({ public: true, ...quickPlayDefaults }, games),
        tried,
      );
      try {
        return await enter(key);
      } catch (error) {
        // Someone else was quicker.
        if (!hasCode(error, 'room-full', 'no-such-room') || tried.size >= retries) throw error;
        tried.add(key);
      }
    }
  }
}
