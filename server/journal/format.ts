// A journal is a stored format: any change but an optional field needs a new version, and a new fixture.
import { z } from 'zod';
import { savedBotsSchema } from '../simulation/bot-minds.js';
import type { GameCommand } from '../simulation/commands.js';
import type { SavedSimulation } from '../simulation/simulation.js';

export const FORMAT = 'snakepit-journal';
export const VERSION = 1;
/** The most plain steps that one entry stands for. */
export const LONGEST_RUN = 10_000;

/** A place in a state, and its new value. With no value, the field is gone. */
export type Change = [path: (string | number)[], value?: unknown];

export interface Step {
  type: 'step';
  /** That many alike. */
  count?: number | undefined;
  woke?: boolean | undefined;
  pausedSeconds?: number | undefined;
  /** The remote players' answers, for a game that has `reapply`. */
  answers?: unknown;
  /** For any other game: what their answers did to the stored state. */
  changes?: Change[] | undefined;
}

/** `at` is the last tick that was played before it. */
export type Entry = { at: number; wakeIn?: number | undefined; refused?: boolean | undefined } & (
  | GameCommand
  | Step
  | { type: 'handOver' }
);

/** What a room knows beside its simulation. */
export interface Table {
  options: object;
  tickRate: number;
  maxPlayers: number;
  players: { id: string; name: string }[];
}

/** A stored state, and all that the game was told from there on. The state is the check of the stretch before. */
export interface Stretch extends Table {
  saved: SavedSimulation;
  wakeIn: number | null;
  /** A debugger put this state in place, so it doesn't follow from the stretch before. */
  isLoaded?: boolean | undefined;
  entries: Entry[];
}

export interface Journal {
  game: string;
  gameVersion: number;
  room?: string | undefined;
  takenAt?: string | undefined;
  /** The game failed in the last entry, or as it showed the state after it. */
  failure?: { tick: number; message: string } | undefined;
  /** The names that stand for secrets, each as `<secret NAME>`. */
  secrets?: string[] | undefined;
  /** Oldest first. Unless the game failed, the last has no entries. */
  stretches: Stretch[];
}

const tick = z.int().min(0);
const fields = z.record(z.string(), z.unknown());
const playerId = z.string();
const settings = { options: fields, tickRate: z.int().min(1).max(60), maxPlayers: z.int().positive() };
const path = z.array(z.union([z.string(), z.int().min(0)]));

const entry = (types: string[], shape: z.ZodRawShape = {}) =>
  z.looseObject({ type: z.literal(types), at: tick, wakeIn: z.number().optional(), ...shape });

const entrySchema = z.discriminatedUnion('type', [
  entry(['step'], {
    count: z.int().min(1).max(LONGEST_RUN).optional(),
    changes: z.array(z.tuple([path], z.unknown())).optional(),
  }),
  entry(['admit', 'join', 'nameChanged'], { playerId, name: z.string() }),
  entry(['input', 'leave', 'ready', 'away', 'back'], { playerId }),
  entry(['configure'], { setup: z.object(settings) }),
  entry(['command', 'hostStart', 'close', 'handOver']),
]);

const stretchSchema = z.object({
  ...settings,
  players: z.array(z.object({ id: playerId, name: z.string() })),
  saved: z.looseObject({
    tick,
    held: z.array(z.looseObject({ playerId, tick })).optional(),
    bots: savedBotsSchema.optional(),
  }),
  wakeIn: z.number().nullable(),
  entries: z.array(entrySchema),
});

export const journalSchema = z.object({
  game: z.string(),
  gameVersion: z.number(),
  failure: z.object({ tick, message: z.string() }).optional(),
  secrets: z.array(z.string()).optional(),
  stretches: z.array(stretchSchema).min(1),
});
