import type { CallbackId } from '../../shared/events.js';
import type { RoomInfo, RoomOptions } from '../../shared/room-types.js';
import type { LeaveReason } from '../game/context.js';
import type { Log } from '../log.js';
import { within } from '../within.js';

export const HOOK_MS = 5000;
/** A hook that must run counts as failed after this long. */
const DELIVERY_MS = 60_000;

export interface HookPlayer {
  id: string;
  name: string;
  spectator: boolean;
  /** The `user` of its session token. */
  user: string | undefined;
  /** Only in a room's `members`: no hook runs for a bot's coming or going. */
  isBot?: true;
}

/** A room as hooks see it. It is the same object in every hook, so it can be the key of a WeakMap. */
export interface HookRoom {
  readonly id: string;
  readonly key: string;
  readonly info: RoomInfo;
  /** Spectators included. */
  readonly members: HookPlayer[];
  /**
   * Sends a callback to every member, or to the one in `to`.
   *
   * @example server.on('joined', ({ room, player }) => room.publish('news', 'Welcome!', { to: player.id }));
   */
  publish(id: CallbackId, payload?: unknown, options?: { to?: string }): Promise<void>;
  /** @example server.on('publish', ({ room, player, payload }) => isSpam(payload) && room.kick(player.id, 'No spam.')); */
  kick(playerId: string, reason?: string): void;
  /** @example server.on('gameEvent', ({ room, event }) => event === 'idle' && room.close('No one was playing.')); */
  close(reason?: string): void;
}

export interface HookEvents {
  /** Before a client or a route makes a room. The options are as they were asked for, and are checked afterwards. */
  create: {
    readonly options: RoomOptions;
    user: string | undefined;
    address: string;
    /** For a rematch: the id of the room whose game has ended. */
    rematchOf?: string;
    /** @example server.on('create', ({ user, refuse }) => { if (!user) refuse('Sign in first.'); }); */
    refuse(reason: string): void;
    /** @example server.on('create', ({ options, replace }) => replace({ ...options, maxPlayers: 4 })); */
    replace(options: RoomOptions): void;
  };
  roomCreated: { room: HookRoom };
  /** Before a seat is given, and not on resume. */
  join: {
    room: HookRoom;
    player: HookPlayer;
    address: string;
    readonly data: unknown;
    /** @example server.on('join', ({ player, refuse }) => { if (!player.user) refuse('Sign in first.'); }); */
    refuse(reason: string): void;
    /** @example server.on('join', async ({ player, replace }) => replace(await loadDeck(player.user))); */
    replace(data: unknown): void;
  };
  /** The member has its seat, and can be published to. */
  joined: { room: HookRoom; player: HookPlayer };
  /** Before a member takes another name. */
  rename: {
    room: HookRoom;
    player: HookPlayer;
    name: string;
    /** @example server.on('rename', ({ name, refuse }) => { if (name === 'Admin') refuse('That name is taken.'); }); */
    refuse(reason: string): void;
  };
  /** Before a member's callback goes out. */
  publish: {
    room: HookRoom;
    player: HookPlayer;
    id: string;
    readonly payload: unknown;
    /** @example server.on('publish', ({ id, payload, replace }) => { if (id === 'say') replace(clean(payload)); }); */
    replace(payload: unknown): void;
    /** @example server.on('publish', ({ player, drop }) => { if (player.spectator) drop('Only players may.'); }); */
    drop(reason?: string): void;
  };
  gameEvent: { room: HookRoom; event: string; data: unknown };
  /** It runs at least once. With `repeated`, it may have run before for this ending, ahead of a crash or a failure. */
  gameEnded: { room: HookRoom; result: unknown; repeated: boolean };
  leave: { room: HookRoom; player: HookPlayer; reason: LeaveReason };
  roomClosed: { room: HookRoom; reason: 'empty' | 'closed' | 'ended' | 'game-error' | 'shutdown' };
  /** In a cluster: this node took the room over, or gave it up. */
  roomMovedIn: { room: HookRoom };
  roomMovedOut: { room: HookRoom };
}

export type Hook<Name extends keyof HookEvents> = (event: HookEvents[Name]) => unknown;

const NAMES: (keyof HookEvents)[] = [
  'create',
  'roomCreated',
  'join',
  'joined',
  'rename',
  'publish',
  'gameEvent',
  'gameEnded',
  'leave',
  'roomClosed',
  'roomMovedIn',
  'roomMovedOut',
];

const REFUSALS = {
  create: [
    'The server refused to make this room.',
    'The server could not check whether this room may be made.',
  ],
  join: ['The server refused to let you in.', 'The server could not check whether you may join.'],
  rename: ['The server refused that name.', 'The server could not check that name.'],
};

/** The host's hooks. A failure is logged, and goes no further than the event that caused it. */
export class Hooks {
  private readonly byName = new Map<keyof HookEvents, Hook<never>[]>(NAMES.map((name) => [name, []]));
  private readonly running = new Set<{ hook: string; room: string | undefined; done: Promise<unknown> }>();

  constructor(private readonly log: Log) {}

  on<Name extends keyof HookEvents>(name: Name, hook: Hook<Name>): () => void {
    if (!this.byName.has(name))
      throw new TypeError(`There is no hook "${name}"; there are ${NAMES.join(', ')}.`);
    const entry: Hook<Name> = (event) => hook(event);
    this.byName.set(name, [...this.of(name), entry]);
    return () => {
      this.byName.set(
        name,
        this.of(name).filter((other) => other !== entry),
      );
    };
  }

  has(name: keyof HookEvents): boolean {
    return this.of(name).length > 0;
  }

  /** Runs after the room's present work, so that a hook may close or change the room. */
  tell<Name extends keyof HookEvents>(name: Name, event: HookEvents[Name]): void {
    for (const hook of this.of(name)) this.track(name, roomIdOf(event), Promise.resolve(event).then(hook));
  }

  /** As `tell`, for the hooks that are not in `done`. It adds those that succeed, and rejects if any fails. */
  async deliver<Name extends keyof HookEvents>(
    name: Name,
    event: HookEvents[Name],
    done: Set<unknown>,
  ): Promise<void> {
    const run = async (hook: Hook<Name>): Promise<void> => {
      try {
        await within(DELIVERY_MS, Promise.resolve(event).then(hook), false);
        done.add(hook);
      } catch (error) {
        this.report(name, roomIdOf(event), error);
      }
    };
    const hooks = this.of(name).filter((hook) => !done.has(hook));
    await Promise.all(hooks.map(run));
    if (!hooks.every((hook) => done.has(hook))) throw new Error(`A ${name} hook failed.`);
  }

  /** Logs the work's failure, and makes `settle` wait for it. */
  track(hook: string, room: string | undefined, work: Promise<unknown>): void {
    const done: Promise<unknown> = work
      .catch((error) => this.report(hook, room, error))
      .then(() => this.running.delete(entry));
    const entry = { hook, room, done };
    this.running.add(entry);
  }

  /** For a server that stops: waits for the hooks that are running, but not for ever. */
  async settle(): Promise<void> {
    const allDone = async (): Promise<void> => {
      while (this.running.size > 0) await Promise.all(Array.from(this.running, ({ done }) => done));
    };
    await within(HOOK_MS, allDone()).catch(() => {});
    for (const { hook, room } of this.running)
      this.log.warn(
        { hook, room },
        `Gave up on a hook that was still running after ${HOOK_MS / 1000} seconds`,
      );
  }

  /** Adds `refuse` to the event and runs the hooks. Resolves to the reason for a refusal, or to undefined. */
  async verdict<Name extends keyof typeof REFUSALS>(
    name: Name,
    event: Omit<HookEvents[Name], 'refuse'>,
  ): Promise<string | undefined> {
    const [refused, failed] = REFUSALS[name];
    let reason: string | undefined;
    const refuse = (why = refused): void => {
      reason = String(why);
    };
    const ran = await this.consult(
      name,
      Object.assign(event, { refuse }) as HookEvents[Name],
      () => reason !== undefined,
    );
    return ran ? reason : failed;
  }

  /** Runs the hooks in turn until `isSettled`. False if one failed or they took too long. */
  async consult<Name extends 'publish' | keyof typeof REFUSALS>(
    name: Name,
    event: HookEvents[Name],
    isSettled: () => boolean,
  ): Promise<boolean> {
    try {
      for (const hook of this.of(name)) {
        const result = hook(event);
        if (result && typeof result === 'object') await within(HOOK_MS, result, false);
        if (isSettled()) break;
      }
      return true;
    } catch (error) {
      this.report(name, roomIdOf(event), error);
      return false;
    }
  }

  private of<Name extends keyof HookEvents>(name: Name): Hook<Name>[] {
    return this.byName.get(name) as Hook<Name>[];
  }

  private report(hook: string, room: string | undefined, err: unknown): void {
    this.log.error({ err, hook, room }, 'A hook failed');
  }
}

const roomIdOf = (event: object): string | undefined => (event as { room?: HookRoom }).room?.id;
