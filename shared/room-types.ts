import type { SnakeOptions } from './snake/state.js';

/** The options that every room has, whatever its game. */
export interface CommonOptions {
  game: string;
  public: boolean;
  maxPlayers: number;
  tickRate: number;
}

/** What `create` takes. A registered game may add names of its own. */
export type RoomOptions = Partial<CommonOptions & SnakeOptions> & {
  seed?: number;
  [option: string]: unknown;
};

export interface RoomInfo extends CommonOptions, Partial<SnakeOptions> {
  id: string;
  key: string;
  /** The member who may remove players and change the options; null where there is no such role. */
  host: string | null;
  /** The id of the newest replay, which may still be growing. */
  replay: string | null;
  [option: string]: unknown;
}

/** A room as the HTTP routes show it. */
export interface RoomSummary extends CommonOptions, Partial<SnakeOptions> {
  id: string;
  key: string;
  players: number;
  spectators: number;
  quickPlay: boolean;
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
  color?: number;
}

/** What the host sees of a player or a spectator. */
export interface Member {
  id: string;
  name: string;
  spectator: boolean;
  /** Its link is lost, and its seat held. */
  away: boolean;
}

/** What `GET /api/info` tells anyone. */
export interface ServerInfo {
  version: string;
  /** Whether a session token is needed. */
  locked: boolean;
  games: string[];
  webhookBots: string[];
  maxBots: number;
  /** Whether voice has a TURN relay. */
  relay: boolean;
  /** Where other devices reach the page: `--public-url`, or the LAN address for a visitor on the same machine. */
  shareUrl: string | null;
}
