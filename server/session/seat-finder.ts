import { SnakepitError } from '../../shared/errors.js';
import type { RoomOptions } from '../../shared/room-types.js';
import { type CheckedOptions, checkRoomOptions, defaultGameOf } from '../game/room-options.js';
import { Bucket } from '../guard/bucket.js';
import { cleanName } from '../guard/name.js';
import { readRoomKey } from '../guard/room-key.js';
import { approveRoom } from '../matchmaking/creation.js';
import type { RoomOrder } from '../matchmaking/named-rooms.js';
import { poolOf } from '../matchmaking/quick-play.js';
import { randomId } from '../random-id.js';
import { hasCode } from '../refusal.js';
import { badResume, keyBeforeDot, readResumeToken } from '../room/resume-token.js';
import type { SeatClaim, SeatRequest, Subscriber } from '../room/subscriber.js';
import { nameOfLabel } from '../room-name.js';
import type { Services } from '../services.js';
import type { Quota } from './quota.js';
import type { Join } from './read-event.js';
import type { SessionAccount } from './session-account.js';

type Enter = (key: string, more?: Partial<SeatRequest>) => Promise<void>;

/** Turns one socket's `join game` into a seat: by token, key or label, in a new room or a rematch, or by quick play. */
export class SeatFinder {
  /** The `user` of the session's token. */
  user: string | undefined;
  private readonly joins = new Bucket(5, 60);

  constructor(
    private readonly services: Services,
    private readonly quota: Quota,
    private readonly account: SessionAccount,
  ) {}

  /** `presentToken` is the resume token of the seat that the socket has now. */
  async find(join: Join, subscriber: Subscriber, presentToken: string | undefined): Promise<void> {
    const { directory, config } = this.services;
    this.countJoin();
    const attempt = join.attempt ?? randomId(12);
    const request: SeatRequest = {
      name: join.name === undefined ? undefined : cleanName(join.name, config.maxNameLength),
      spectate: join.spectate ?? false,
      x: join.x ?? 0,
      y: join.y ?? 0,
      address: this.quota.address,
      user: this.user,
      // A seat knows its account, so a resume does not wait for a sign-in, which waits for the database.
      account: join.resume === undefined ? await this.account.idFor(this.user) : undefined,
      device: join.device,
      data: join.data,
      hostKey: join.hostKey,
      attempt,
    };
    const present = presentToken === undefined ? undefined : readResumeToken(presentToken).proof;
    const enter: Enter = (key, more) =>
      directory.join(key, { ...request, key, present, ...more }, subscriber).catch((error) => {
        // The room's node may have stored a seat before it went silent.
        if (hasCode(error, 'unavailable') && (join.resume ?? join.rematch) === undefined)
          this.giveUp(key, { attempt, mayReturn: true }).catch(() => {});
        throw error;
      });

    if (join.resume !== undefined) {
      const { key, proof } = readResumeToken(join.resume);
      // One answer for a wrong key and a wrong proof, so that tokens can't be used to try keys.
      await enter(key, { resume: proof, seen: join.seen }).catch((error) => {
        throw hasCode(error, 'no-such-room') ? badResume() : error;
      });
    } else if (join.room !== undefined) await this.byKey(join.room, join.hostKey, enter);
    else if (join.rematch !== undefined) await this.inRematch(join.rematch, enter);
    else if (join.label !== undefined)
      await this.byLabel(join.label, (join.create ?? {}) as RoomOptions, enter);
    else if (join.create !== undefined) await this.inNewRoom(join.create, enter);
    else await this.quickPlay(join, enter);
  }

  /** The answer is the same for any key, so it can't be used to try them. */
  async cancelJoin(room: string, attempt: string): Promise<void> {
    this.countJoin();
    await this.giveUp(readRoomKey(room), { attempt });
  }

  /** Resolves when the room has no such seat, or there is no such room. */
  async giveUp(key: string, claim: SeatClaim): Promise<void> {
    await this.services.directory.request(key, { type: 'leave', key, ...claim }).catch((error) => {
      if (!hasCode(error, 'no-such-room')) throw error;
    });
  }

  countJoin(): void {
    if (!this.joins.take())
      throw new SnakepitError('rate-limited', 'You are joining rooms too fast. Wait a moment.');
    this.quota.usage.take('joins');
  }

  private async byKey(text: string, hostKey: string | undefined, enter: Enter): Promise<void> {
    this.quota.checkWrongKeys();
    try {
      const key = readRoomKey(text);
      await enter(key).catch(async (error) => {
        const firstKey = keyBeforeDot(hostKey);
        if (!firstKey || firstKey === key || !hasCode(error, 'no-such-room')) throw error;
        // The room is told the dead key, so only a true host key gets in, and a false one learns nothing.
        await enter(firstKey, { key }).catch((next) => {
          throw hasCode(next, 'no-such-room') ? error : next;
        });
      });
    } catch (error) {
      if (hasCode(error, 'no-such-room')) this.quota.countWrongKey();
      throw error;
    }
  }

  private async inNewRoom(asked: object, enter: Enter): Promise<void> {
    const { directory } = this.services;
    const { key } = await directory.create(await this.approveWithinLimit(asked), 'hosted');
    await enter(key, { isCreator: true }).catch(async (error) => {
      await directory.request(key, { type: 'close' }).catch(() => {});
      throw error;
    });
  }

  private async byLabel(label: string, asked: RoomOptions, enter: Enter): Promise<void> {
    const { namedRooms, games } = this.services;
    if (asked.public === true)
      throw new SnakepitError('bad-request', 'public: a room with a label is private');
    const name = nameOfLabel(asked.game ?? defaultGameOf(games), label);
    const order = async (): Promise<RoomOrder> => {
      this.quota.countWrongKey();
      return { options: await this.approveWithinLimit(asked, { public: false }), kind: 'hosted' };
    };
    // Whoever knows a label gets in, so it is as good as a key.
    this.quota.checkWrongKeys();
    await namedRooms.seat(name, order, (key, isCreator) => enter(key, { key: name, isCreator }));
  }

  private async inRematch(token: string, enter: Enter): Promise<void> {
    const { namedRooms, rematches } = this.services;
    const { roomId, seat, next } = await rematches.plan(token);
    if ('key' in next) return enter(next.key, seat);
    const { name, options, kind, pool, match, carried } = next;
    const order = async (): Promise<RoomOrder> => {
      const approved = await this.approveWithinLimit(options, { public: options.public }, roomId);
      return { options: { ...approved, match, carried }, kind, pool };
    };
    await namedRooms.seat(name, order, async (match) => {
      await enter(match, { ...seat, key: name });
      if (!seat.party) return;
      const { key, proof } = readResumeToken(seat.party);
      // The party's room may have closed, which is no matter for the rematch.
      this.services.directory.request(key, { type: 'plays on', proof, match }).catch(() => {});
    });
  }

  private async quickPlay({ game, options = {}, spectate }: Join, enter: Enter): Promise<void> {
    const { quickPlay, games, quickPlayDefaults } = this.services;
    const asked = { game, ...options, ...(game !== undefined && { game }) };
    // Whoever chose the seed would know every draw of a game with strangers.
    const notForStrangers = ['seed', 'lasting'].find((name) => name in asked);
    if (notForStrangers)
      throw new SnakepitError('bad-request', `${notForStrangers}: is not an option of quick play`);
    const name = game ?? defaultGameOf(games);
    const isBare = Object.keys(options).length === 0 && name === quickPlayDefaults.game && games.has(name);
    const pool = isBare ? '' : poolOf(checkRoomOptions({ ...asked, public: true }, games));
    const makeOptions = (): Promise<CheckedOptions> => {
      // Bare quick play makes a room only when all are full, but each new set of options makes one.
      if (!isBare) this.quota.usage.take('rooms');
      return this.approve(isBare ? quickPlayDefaults : asked, { public: true });
    };
    await quickPlay.seat(pool, makeOptions, (key) => enter(key, { isQuickPlay: true }), !spectate);
  }

  private async approveWithinLimit(
    asked: object,
    fixed?: RoomOptions,
    rematchOf?: string,
  ): Promise<CheckedOptions> {
    this.quota.usage.check('rooms');
    const options = await this.approve(asked, fixed, rematchOf);
    this.quota.usage.take('rooms');
    return options;
  }

  private approve(asked: object, fixed?: RoomOptions, rematchOf?: string): Promise<CheckedOptions> {
    return approveRoom(
      asked,
      { user: this.user, address: this.quota.address, rematchOf },
      this.services,
      fixed,
    );
  }
}
