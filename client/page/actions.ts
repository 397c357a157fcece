import type { Client, Room, RoomOptions } from '../sdk/index.js';
import type { Connection } from './connection.js';
import type { Queue } from './queues.js';

export interface Entrance {
  spectate?: boolean;
  /** Starts play without asking. */
  ready?: boolean;
}

/** Why the player is in the lobby rather than where they wanted to be. */
export interface Setback {
  error: unknown;
  key?: string;
  spectate?: boolean;
}

/** What a screen may ask of the app. One that fails rejects with the reason, and the screen stays. */
export interface Actions {
  readonly connection: Connection;
  quickPlay(): Promise<void>;
  create(options: RoomOptions): Promise<void>;
  join(key: string, how?: Entrance): Promise<void>;
  /** Shows the room that `join` gives. */
  enter(join: (client: Client) => Promise<Room>): Promise<void>;
  search(queue: Queue): Promise<void>;
  openReplayFile(file: File): Promise<void>;
  leave(setback?: Setback): void;
  /** Leaves a queue's match, for the party's room if it came from one. */
  leaveMatch(): void;
}
