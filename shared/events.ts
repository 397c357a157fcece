import type {
  Leaderboard,
  LeaderboardRequest,
  Matches,
  MatchesQuery,
  OwnAccount,
  Rating,
  SavedData,
  SignInRequest,
} from './account-types.js';
import type { Refusal } from './errors.js';
import type { RoomChanges } from './room-list.js';
import type {
  Ban,
  BotLevel,
  Member,
  Player,
  Position,
  RematchNews,
  RoomInfo,
  RoomOptions,
  RoomSummary,
} from './room-types.js';

export type Answer<Fields = object> = ({ ok: true } & Fields) | { ok: false; error: Refusal };
type Ack<Fields = object> = (answer: Answer<Fields>) => void;

export type CallbackId = string | number;
export type Frames = 'json' | 'delta' | 'patch';

/** The numbers that came as second arguments of the last `callback` and `die` that a client saw. */
export interface Seen {
  callback: number;
  die: number;
}

export interface JoinRequest {
  room?: string;
  create?: RoomOptions;
  /** With neither `room` nor `create`: quick play of this game, with equal options. */
  game?: string;
  options?: RoomOptions;
  /** With or without `create`: the game's one private room that has this label. */
  label?: string;
  /** The resume token of a seat in a game that has ended. */
  rematch?: string;
  resume?: string;
  /** With `resume`. Without it, the server sends what it has not sent yet. */
  seen?: Seen;
  name?: string;
  spectate?: boolean;
  frames?: Frames;
  x?: number;
  y?: number;
  /** For the game's `admit` and `join`. */
  data?: unknown;
  /** What bans go by: an id that the client keeps, of 1 to 64 characters. */
  device?: string;
  /** From the creator's welcome. Whoever gives it becomes the host, even with a key that is dead. */
  hostKey?: string;
  /** A secret of 16 to 64 characters that names this join, so that it can be called off. */
  attempt?: string;
}

export interface QueueRequest {
  game?: string | undefined;
  queue: string;
  /** Bots fill the match at once. */
  bots?: boolean | undefined;
  /** A secret of 16 to 64 characters. A ticket that is sent again keeps its waited time, and its match. */
  ticket?: string | undefined;
}

export interface QueueStatus {
  /** How many players are in the queue, these included. */
  waiting: number;
  /** How long this ticket has waited. */
  seconds: number;
}

/** What to send as `join game`, with a name and the like. */
export interface MatchFound {
  room: string;
  attempt: string;
}

export interface AskAnswer {
  number: number;
  reply?: unknown;
  refusal?: Refusal | undefined;
}

export interface Welcome {
  playerId: string;
  roomId: string;
  roomKey: string;
  resume: string;
  spectator: boolean;
  /** Where this link's stream starts. */
  seen: Seen;
  /** The highest publish number that this seat has used. */
  published: number;
  /** The highest ask number that this seat has used. */
  asked?: number;
  /** What the frames of `tick` are written in: `patch`, or a game's name. Absent for whole states. */
  codec?: string | undefined;
  /** For the room's creator. */
  hostKey?: string | undefined;
  /** This member's, as the server has it. */
  name?: string;
  /** It came by the watch key. */
  watchOnly?: true | undefined;
  /** Seconds until the game's pending wake. */
  wakeIn?: number | undefined;
  /** In a game that has ended, and can't be asked again: the last answers, and the ranges of refused publishes. */
  outcomes?: { answers: AskAnswer[]; refused: [first: number, last: number][] };
  /** In a match: the resume token of the seat that waits in the party's room. */
  party?: string | undefined;
  nodeUrl?: string;
  nodePass?: string;
}

/** The game's state is spread beside these fields. */
export interface InitSetup {
  clientId: string;
  room: RoomInfo;
  /** Every player, the receiver included; no spectators. */
  players: Player[];
  peers: Peer[];
  /** The state's own fields whose names are taken here. */
  shadowed?: object;
}

export interface Callback {
  id: string;
  from: string | null;
  payload: unknown;
}

/** What a member says of itself on entering the WebRTC mesh. */
export interface PeerOffer {
  /** New for each set of peer connections, so that the others know when to start over. */
  session: string;
  /** In the call, as a speaker or a listener; false for data channels alone. */
  voice: boolean;
}

export interface Peer extends PeerOffer {
  id: string;
  name: string;
}

export interface IceSettings {
  iceServers: { urls: string[]; username?: string; credential?: string }[];
  iceTransportPolicy: 'all' | 'relay';
  /** Seconds for which the credentials hold; absent if they don't expire. */
  ttl?: number;
}

/** What one socket may send; the SDK paces itself by it. */
export interface SendLimits {
  messageBytes: number;
  eventsPerSecond: number;
  bytesPerSecond: number;
}

export interface ClientEvents {
  /** Gives a locked server a session token, or a newer one. */
  auth: (credentials: { token: string }, ack?: Ack) => void;
  /** `account` is null on a server that keeps none. */
  'sign in': (request?: SignInRequest, ack?: Ack<{ account: OwnAccount | null }>) => void;
  leaderboard: (request: LeaderboardRequest, ack?: Ack<Leaderboard>) => void;
  'saved data': (request?: { game?: string }, ack?: Ack<{ data: SavedData }>) => void;
  rating: (request?: { game?: string }, ack?: Ack<{ rating: Rating }>) => void;
  matches: (request?: MatchesQuery, ack?: Ack<Matches>) => void;
  'my rooms': (ack?: Ack<{ rooms: RoomSummary[] }>) => void;
  'delete account': (ack?: Ack) => void;
  /** `rooms changed` follows. The answer has no `rooms` if the watch was ended or replaced before it. */
  'watch rooms': (request?: { game?: string }, ack?: Ack<{ rooms?: RoomSummary[] }>) => void;
  'unwatch rooms': (request?: { game?: string }, ack?: Ack) => void;
  /** `rematch` follows. A socket watches one at a time. */
  'watch rematch': (resumeToken: string, ack?: Ack) => void;
  'unwatch rematch': (ack?: Ack) => void;
  'join game': (request?: 'j' | JoinRequest, ack?: Ack<Welcome & { limits: SendLimits }>) => void;
  queue: (request: QueueRequest, ack?: Ack<{ ticket: string }>) => void;
  'leave queue': (ack?: Ack) => void;
  /** For the host: all the room's players enter as one team. */
  'party queue': (request: Omit<QueueRequest, 'ticket'>, ack?: Ack) => void;
  /** The reply to `party call`. */
  'party ready': (ack?: Ack) => void;
  'party leave queue': (ack?: Ack) => void;
  ready: (anything?: unknown, ack?: Ack) => void;
  /** With `tick`, it is held until that tick is played. */
  change: (direction: string, ...rest: [ack?: Ack] | [tick: number | null, ack?: Ack]) => void;
  /** As `change`, for a registered game: any JSON value. */
  input: (
    input: unknown,
    ...rest:
      | [ack?: Ack]
      | [tick: number | null, ack?: Ack]
      | [tick: number | null, seenTick: number | null, ack?: Ack]
  ) => void;
  /** An input whose answer is the game's reply. `number` counts a seat's asks from 1, so that a retry is applied once. */
  ask: (input: unknown, number?: number, ack?: Ack<{ reply?: unknown }>) => void;
  /** The room's last tick, and the milliseconds since it was played. */
  clock: (ack?: Ack<{ tick: number; elapsed: number }>) => void;
  profile: (profile: { name?: string; color?: number }, ack?: Ack) => void;
  /** It may be given `{forNow: true}` first: a seat that waits for days then stays. */
  leave: (ack?: Ack) => void;
  /** Gives up any seat that a join by key has made, when its answer never came. */
  'cancel join': (join: { room: string; attempt: string }, ack?: Ack) => void;
  /** `number` counts a seat's publishes from 1, so that a retry goes out once. It may be left out. */
  publish: (id: CallbackId, payload: unknown, number?: number, ack?: Ack) => void;
  'send struct': (struct: string | object, number?: number, ack?: Ack) => void;
  push: (x: number, y: number, ack?: Ack) => void;
  kick: (playerId: string, ack?: Ack) => void;
  members: (ack?: Ack<{ members: Member[] }>) => void;
  ban: (memberId: string, how?: { address?: boolean }, ack?: Ack) => void;
  bans: (ack?: Ack<{ bans: Ban[] }>) => void;
  unban: (banId: string, ack?: Ack) => void;
  /** Ends the room for all, a lasting one for good. */
  'close room': (ack?: Ack) => void;
  lock: (isLocked: boolean, ack?: Ack) => void;
  chat: (isOn: boolean, ack?: Ack) => void;
  rekey: (ack?: Ack<{ roomKey: string }>) => void;
  'watch key': (ack?: Ack<{ watchKey: string }>) => void;
  'make host': (playerId: string, ack?: Ack) => void;
  'add bot': (bot?: { level?: BotLevel }, ack?: Ack<{ playerId: string }>) => void;
  'remove bot': (playerId: string, ack?: Ack) => void;
  start: (ack?: Ack) => void;
  configure: (options: RoomOptions, ack?: Ack) => void;
  /** Answered at once, to measure the round trip. */
  echo: (ack?: Ack) => void;
  ice: (ack?: Ack<IceSettings>) => void;
  /** Enters the mesh, or changes this member's entry. */
  'peer join': (offer: PeerOffer, ack?: Ack) => void;
  'peer leave': (ack?: Ack) => void;
  signal: (to: string, data: unknown, ack?: Ack) => void;
  /** A data channel's message by way of the server, to every other member but those in `except`. */
  channel: (name: string, data: string, except: string[], ack?: Ack) => void;
}

export interface ServerEvents {
  'init setup': (setup: InitSetup) => void;
  tick: (frame: string | object) => void;
  /** An input for `tick` came after it, and acted on `playedAt`. */
  late: (input: { tick: number; playedAt: number }) => void;
  /** The seconds until a turn-based game's wake have changed. It comes ahead of that tick. */
  wake: (seconds: number | null) => void;
  die: (details: object, number: number) => void;
  'player joined': (player: Player) => void;
  'player left': (player: { id: string }) => void;
  'player updated': (player: Player) => void;
  callback: (callback: Callback, number: number) => void;
  /** The backlog no longer held everything that was published while this member was away. */
  missed: (gap: { count: number }, number: number) => void;
  positions: (moved: Position[]) => void;
  'room updated': (room: RoomInfo) => void;
  /** The stay is over, and the seat gone. */
  removed: (reason: Refusal) => void;
  /** The room is passing to another node: the link closes next, and a resume finds the room again. */
  moving: () => void;
  /** The game is over. `removed` follows. */
  ended: (result: unknown) => void;
  rematch: (news: RematchNews) => void;
  'rooms changed': (changes: RoomChanges) => void;
  'queue status': (status: QueueStatus) => void;
  'match found': (found: MatchFound) => void;
  'queue left': (reason: Refusal & { ticket: string }) => void;
  /** The party is about to enter its queue, if every player replies `party ready`. */
  'party call': () => void;
  'party status': (status: QueueStatus) => void;
  'party match': (found: MatchFound) => void;
  'party left': (reason: Refusal) => void;
  announcement: (announcement: { text: string }) => void;
  refused: (error: Refusal) => void;
  peers: (peers: Peer[]) => void;
  signal: (signal: { from: string; data: unknown }) => void;
  channel: (message: { from: string; name: string; data: string }) => void;
}
