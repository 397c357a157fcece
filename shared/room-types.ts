// biome-ignore lint/suspicious/noEmptyInterface: the built-in game adds its own options to it
export interface BuiltInOptions {}

/** The options that every room has, whatever its game. */
export interface CommonOptions {
  game: string;
  public: boolean;
  maxPlayers: number;
  tickRate: number;
  /** What a spectator sees goes into a replay. */
  record?: boolean;
  /** Its key, options and bans outlive its members. */
  lasting?: boolean;
}

/** Each is there only while it is true. */
interface RoomFlags {
  turnBased?: boolean;
  /** By the host or by the game. */
  locked?: boolean;
  chatOff?: boolean;
}

/** How a queue made a room. */
export interface RoomMatch {
  queue: string;
  /** The teams' sizes. */
  teams: number[];
  /** Whether its result moves ratings. */
  rated: boolean;
}

/** Who has come to the rematch of an ended game. */
export interface RematchNews {
  /** The ended room's. */
  roomId: string;
  /** By their ids in the ended room. */
  players: { id: string; name: string }[];
  /** How long the rematch can still be asked for. The last news has 0. */
  seconds: number;
}

/** How well a bot should play, in the game's own terms: a text of up to 32 characters, or a number. */
export type BotLevel = string | number;

/** What `create` takes. A registered game may add names of its own. */
export type RoomOptions = Partial<CommonOptions & BuiltInOptions> & {
  seed?: number;
  [option: string]: unknown;
};

export interface RoomInfo
  extends CommonOptions,
    RoomFlags,
    Partial<Omit<BuiltInOptions, keyof CommonOptions>> {
  id: string;
  key: string;
  /** The member who may remove players and change the options; null where there is no such role. */
  host: string | null;
  /** The id of the newest replay, which may still be growing. */
  replay: string | null;
  /** In a room that a queue made. */
  match?: RoomMatch;
  /** The name of the queue in which this room's players wait as a party. */
  queued?: string;
  /** While a rematch waits for players: how many, and until when, in milliseconds since 1970. */
  heldSeats?: number;
  heldUntil?: number;
  [option: string]: unknown;
}

/** A room as the HTTP routes show it. */
export interface RoomSummary
  extends CommonOptions,
    RoomFlags,
    Partial<Omit<BuiltInOptions, keyof CommonOptions>> {
  id: string;
  key: string;
  players: number;
  spectators: number;
  quickPlay: boolean;
  /** In a room that a queue made. */
  match?: RoomMatch;
  /** How many of the players are bots, if any are. */
  botPlayers?: number;
  /** What the game last gave to `describe`. */
  details?: unknown;
  [option: string]: unknown;
}

export interface Position {
  id: string;
  x: number;
  y: number;
}

export interface Player extends Position {
  name: string;
  /** An index from 0 to 63 into the client's palette, if the player chose one. */
  color?: number | undefined;
  /** If the same device or user has had a seat in this room before: the id of the first. */
  firstId?: string | undefined;
  /** In a rematch: its id in the game before. */
  previousId?: string | undefined;
  /** The index of its team, from 0, if it was seated in one. */
  team?: number | undefined;
  /** The server plays this seat. */
  isBot?: boolean | undefined;
}

/** What the host sees of a player or a spectator. */
export interface Member {
  id: string;
  name: string;
  spectator: boolean;
  /** Its link is lost, and its seat held. */
  away: boolean;
  /** As a player's. */
  firstId?: string | undefined;
  team?: number | undefined;
  isBot?: boolean | undefined;
}

export interface Ban {
  id: string;
  /** The member's, when it was banned. */
  name: string;
  byAddress: boolean;
}

/** The payload of the callback `snakepit:chat`, as members get it. */
export interface ChatLine {
  text: string;
  name: string;
  /** Its sender was the host. */
  host?: true;
  /** As a player's. */
  firstId?: string;
}

/** What `GET /api/info` tells anyone. */
export interface ServerInfo {
  version: string;
  /** Whether a session token is needed. */
  locked: boolean;
  games: string[];
  webhookBots: string[];
  maxBots: number;
  /** Whether rooms may be `lasting`. */
  lasting: boolean;
  /** Whether it keeps accounts. */
  accounts: boolean;
  /** Whether voice has a TURN relay. */
  relay: boolean;
  /** Where other devices reach the page: `--public-url`, or the LAN address for a visitor on the same machine. */
  shareUrl: string | null;
}
