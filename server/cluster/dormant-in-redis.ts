import { type DormantRooms, ifDormant, type ReadDormant } from '../directory/dormant-rooms.js';
import type { RedisConnection } from '../redis/connection.js';
import type { RoomRecord } from '../room/record.js';

/** With Redis down it finds none, so that the operator still sees the rooms that run. */
export class DormantInRedis implements DormantRooms {
  constructor(private readonly redis: RedisConnection) {}

  async list(): Promise<Map<string, ReadDormant>> {
    const entries = await this.redis.call<string[]>('living', this.redis.keys.dormant).catch(() => []);
    return new Map(
      entries.map((entry) => {
        const [id = '', key = ''] = entry.split('.');
        return [id, () => this.read(key).catch(() => undefined)];
      }),
    );
  }

  find(key: string): Promise<RoomRecord | undefined> {
    return this.findAndEnter(key).catch(() => undefined);
  }

  private async findAndEnter(typedKey: string): Promise<RoomRecord | undefined> {
    const { redis } = this;
    const key = (await redis.call<string | null>('get', redis.keys.room(typedKey).alias)) ?? typedKey;
    const record = await this.read(key);
    if (!record) return undefined;
    // One that release 0.2 stored is not in the set, where it must be to be found by its id.
    const keepMs = await redis.call<number>('pttl', redis.keys.room(key).room);
    await redis.call('enter', redis.keys.dormant, `${record.id}.${key}`, keepMs);
    return record;
  }

  private async read(key: string): Promise<RoomRecord | undefined> {
    const text = await this.redis.call<string | null>('hget', this.redis.keys.room(key).room, 'checkpoint');
    return ifDormant(text ? JSON.parse(text).room : undefined);
  }
}
