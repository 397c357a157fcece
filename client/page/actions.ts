import type { RoomOptions } from '../sdk/index.js';
import type { Connection } from './connection.js';

export interface Entrance {
  spectate?: boolean;
  /** Starts play without asking. */
  ready?: boolean;
}

/** What a screen may ask of the app. One that fails rejects with the reason, and the screen stays. */
export interface Actions {
  readonly connection: Connection;
  quickPlay(): Promise<void>;
  create(options: RoomOptions): Promise<void>;
  join(key: string, how?: Entrance): Promise<void>;
  openReplayFile(file: File): Promise<void>;
  leave(): void;
}
