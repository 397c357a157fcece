import { SnakepitError } from '../../shared/errors.js';
import type { RoomOptions } from '../../shared/room-types.js';
import { type CheckedOptions, checkRoomOptions, defaultGameOf } from '../game/room-options.js';
import { hashNetwork } from '../guard/addresses.js';
import type { RoomContext } from '../room/context.js';

/** The checked options of a room that a client or a route asks for, once the `create` hooks have had their say. */
export async function approveRoom(
  asked: unknown,
  { user, address, rematchOf }: { user: string | undefined; address: string; rematchOf?: string | undefined },
  { hooks, games }: Pick<RoomContext, 'hooks' | 'games'>,
  fixed?: RoomOptions,
): Promise<CheckedOptions> {
  const isObject = typeof asked === 'object' && asked !== null && !Array.isArray(asked);
  if (!isObject) return checkRoomOptions(asked, games);
  const event = {
    options: { ...asked, game: Reflect.get(asked, 'game') ?? defaultGameOf(games), ...fixed } as RoomOptions,
    user,
    address,
    ...(rematchOf && { rematchOf }),
    replace(options: RoomOptions): void {
      event.options = options;
    },
  };
  const reason = await hooks.verdict('create', event);
  if (reason !== undefined) throw new SnakepitError('forbidden', reason);
  return {
    ...checkRoomOptions({ ...event.options, ...fixed }, games),
    creator: hashNetwork(address, 'creator'),
  };
}
