// What outlives a game that has ended: the effect that tells the host's code, and the last word for its members.
import { z } from 'zod';
import { SnakepitError } from '../../shared/errors.js';
import type { Welcome } from '../../shared/events.js';
import type { RoomInfo } from '../../shared/room-types.js';
import { Scene } from '../../shared/sight/scene.js';
import { throughJson } from '../game/plain-json.js';
import type { HookPlayer, HookRoom } from '../node/hooks.js';
import { packetOf } from '../replication/packet.js';
import { Replication } from '../replication/replication.js';
import type { RoomContext } from './context.js';
import { type HeldSeats, heldBotSchema } from './held-seats.js';
import { closedHookRoom, hookPlayerOf } from './hook-room.js';
import { entrySchema, missedCallbacks } from './messages/backlog.js';
import type { GameLoop } from './play/game-loop.js';
import { proves } from './resume-token.js';
import type { RoomScope } from './scope.js';
import { playerOf, seatSchema, welcomeOf } from './seat.js';
import type { SeatRequest, Subscriber } from './subscriber.js';

export const GAME_ENDED = 'The game has ended.';

const fields = z.record(z.string(), z.unknown());
const infoSchema = fields as unknown as z.ZodType<RoomInfo>;

/** Both are part of the checkpoint's format. */
export const lastingEffectSchema = z.object({
  type: z.literal('end'),
  result: z.unknown().optional(),
  info: infoSchema,
  members: z.array(fields as unknown as z.ZodType<HookPlayer>),
});
export const endingSchema = z.object({
  /** Until when a resume brings it. */
  until: z.number(),
  result: z.unknown().optional(),
  info: infoSchema,
  watchKey: z.string().optional(),
  view: fields,
  /** Every seat, since a link may be dead long before the server knows. `own` is what it alone sees. */
  members: z.array(z.object({ seat: seatSchema, own: fields.optional() })),
  entries: z.array(entrySchema),
  /** What a rematch needs besides the closed room's record. */
  rematch: z
    .object({
      until: z.number(),
      pool: z.string().optional(),
      isLocked: z.boolean().optional(),
      bots: z.array(heldBotSchema),
    })
    .optional(),
  /** If the game was a rematch itself: its room's name, which stays taken so that a latecomer makes no second one. */
  name: z.string().optional(),
});

export type LastingEffect = z.infer<typeof lastingEffectSchema>;
export type Ending = z.infer<typeof endingSchema>;

/** By effect: the room as the other hooks had it, and the hooks that need not be tried again. */
const deliveries = new WeakMap<LastingEffect, { room: HookRoom; done: Set<unknown> }>();

export function endEffectOf(room: RoomScope, result: unknown): LastingEffect {
  const members = room.members.seats.map(hookPlayerOf);
  const effect = { type: 'end' as const, result, info: room.info, members };
  deliveries.set(effect, { room: room.handle, done: new Set() });
  return effect;
}

export function applyEndEffect(
  effect: LastingEffect,
  repeated: boolean,
  context: RoomContext,
): Promise<void> {
  const { room, done } = deliveries.get(effect) ?? {
    room: closedHookRoom(effect.info, effect.members, context.log),
    done: new Set(),
  };
  deliveries.set(effect, { room, done });
  // A copy for each try, so that a hook can't change what is stored.
  return context.hooks.deliver('gameEnded', { room, result: throughJson(effect.result), repeated }, done);
}

/** Throws if one of the game's views does. */
export function endingOf(room: RoomScope, { simulation }: GameLoop, entries: Ending['entries']): Ending {
  const scene = new Scene(simulation);
  const members = room.members.seats.map((seat) => ({
    seat,
    own: scene.ownOf(seat.spectator ? null : seat.id) as Ending['view'] | undefined,
  }));
  const until = Date.now() + room.context.config.resumeSeconds * 1000;
  const result = simulation.ending?.result;
  const { watchKey } = room.access.record;
  return {
    ...throughJson({ view: scene.common as Ending['view'], members }),
    until,
    result,
    info: room.info,
    watchKey,
    entries,
  };
}

/** Lets the players ask for a rematch, and keeps the ending for as long, since a reloaded page asks through it. */
export function addRematch(
  ending: Ending,
  room: RoomScope & { pool: string | undefined; held: HeldSeats },
  { simulation }: GameLoop,
): void {
  const { rematchSeconds } = room.context.config;
  if (rematchSeconds === 0) return;
  const { isLocked, name } = room.access.record;
  const levelOf = (id: string) => simulation.bots.saved.minds.find(({ playerId }) => playerId === id)?.level;
  const bots = room.members.seats
    .filter(({ isBot }) => isBot)
    .map(({ id, name, team }) => ({ name, team, level: levelOf(id) }));
  const until = Date.now() + rematchSeconds * 1000;
  ending.rematch = { until, pool: room.pool, isLocked, bots };
  ending.until = Math.max(ending.until, until);
  if (room.held.record) ending.name = name;
}

/** Plays a member the end that it has missed. False if the request resumes no seat of that game. */
export function resumeEnding(
  { until, result, info, watchKey, view, members, entries }: Ending,
  { key = info.key, resume, seen }: SeatRequest,
  subscriber: Subscriber,
  { config, createEncoder }: RoomContext,
): boolean {
  const member = resume === undefined ? undefined : members.find(({ seat }) => proves(resume, seat));
  if (!member || Date.now() > until) return false;
  const { seat, own } = member;
  const since = seen ?? seat.away ?? { callback: entries.at(-1)?.number ?? 0, die: seat.deaths };
  const room = { ...info, key: seat.watchKey ? (watchKey ?? seat.watchKey) : info.key };
  const welcome: Welcome = {
    ...welcomeOf(seat, room, key, { callback: since.callback, die: since.die }),
    outcomes: { answers: seat.answers ?? [], refused: seat.refused },
  };
  const closed = { code: 'room-closed', message: GAME_ENDED } as const;
  subscriber.seated({ welcome, isPublic: info.public }, { run: (_command, reply) => reply?.(closed) });

  const players = members.flatMap((other) => (other.seat.spectator ? [] : playerOf(other.seat)));
  const views = new Replication(
    {
      sightLists: undefined,
      view: () => view,
      viewFor: () => own,
      areaOf: () => undefined,
      customFrame: () => '',
    },
    {
      customCodec: undefined,
      createEncoder: () => createEncoder(),
      isTurnBased: true,
      limits: config,
    },
  );
  const setup = { clientId: seat.id, room, players, peers: [] };
  const state = views.subscribe({ frames: 'json', deliver() {} }, seat.id, setup);
  subscriber.deliver(state instanceof SnakepitError ? packetOf('init setup', setup) : state);
  for (const packet of missedCallbacks(seat, since.callback, entries, info.key)) subscriber.deliver(packet);
  if (seat.deaths > since.die) subscriber.deliver(packetOf('die', seat.death as object, seat.deaths));
  subscriber.deliver(packetOf('ended', result));
  subscriber.end(closed);
  return true;
}
