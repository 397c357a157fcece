import { z } from 'zod';
import type { BotLevel } from '../../shared/room-types.js';
import type { BotContext } from '../game/context.js';
import { toJson } from '../game/plain-json.js';
import { nextRandom, seedRandom } from '../game/random.js';

const MOST_MEMORY_BYTES = 16 * 1024;
/** Keeps the bots' chance apart from the game's, which starts from the same seed. */
const SEED_OFFSET = 0xb075_b075_b075;

const randomSchema = z.tuple([z.number(), z.number(), z.number(), z.number()]);
const mindSchema = z.object({
  playerId: z.string(),
  random: randomSchema,
  /** JSON text, so that a bot finds the same whether or not its room has moved. */
  memory: z.string(),
  level: z.union([z.string(), z.number()]).optional(),
  isStandIn: z.boolean().optional(),
});

/** It is part of the checkpoint's format. */
export const savedBotsSchema = z.object({
  /** Seeds each new mind. */
  random: randomSchema,
  /** How many ids have been given out. */
  ids: z.int(),
  hasSeated: z.boolean(),
  minds: z.array(mindSchema),
});

export type SavedBots = z.infer<typeof savedBotsSchema>;
type Mind = z.infer<typeof mindSchema>;

/** The seats that a game's `bot` plays, each with its chance and memory. */
export class BotMinds {
  private constructor(readonly saved: SavedBots) {}

  static start(seed: number): BotMinds {
    return new BotMinds({ random: seedRandom(seed + SEED_OFFSET), ids: 0, hasSeated: false, minds: [] });
  }

  static load(saved: SavedBots | undefined): BotMinds {
    return saved ? new BotMinds(saved) : BotMinds.start(0);
  }

  get isEmpty(): boolean {
    return this.saved.minds.length === 0;
  }

  get playerIds(): string[] {
    return this.saved.minds.map(({ playerId }) => playerId);
  }

  /** Whether the seat is a bot's own, and not a person's. */
  isBot(playerId: string): boolean {
    const mind = this.find(playerId);
    return !!mind && !mind.isStandIn;
  }

  plays(playerId: string): boolean {
    return !!this.find(playerId);
  }

  /** The next bot's id, or that of a later one. */
  nextId(skipped = 0): string {
    return `bot-${this.saved.ids + skipped + 1}`;
  }

  /** So that no other bot gets it. */
  takeId(playerId: string): void {
    if (playerId === this.nextId()) this.saved.ids += 1;
  }

  seat(playerId: string, level: BotLevel | undefined): void {
    this.takeId(playerId);
    this.forget(playerId);
    this.saved.hasSeated = true;
    this.add({ playerId, level });
  }

  standIn(playerId: string, isOn: boolean): void {
    const mind = this.find(playerId);
    if (isOn && !mind) this.add({ playerId, isStandIn: true });
    else if (!isOn && mind?.isStandIn) this.forget(playerId);
  }

  forget(playerId: string): void {
    this.saved.minds = this.saved.minds.filter((mind) => mind.playerId !== playerId);
  }

  /** Lends a mind to `decide`. If that throws, the memory stays as it was. */
  think<Result>(playerId: string, decide: (mind: Omit<BotContext, 'options'>) => Result): Result {
    const mind = this.find(playerId) as Mind;
    const memory = JSON.parse(mind.memory);
    const result = decide({ random: mind.random, memory, level: mind.level });
    const text = toJson({ ...memory });
    const bytes = Buffer.byteLength(text);
    if (bytes > MOST_MEMORY_BYTES)
      throw new RangeError(`A bot's memory has ${bytes} bytes, and may have ${MOST_MEMORY_BYTES}.`);
    mind.memory = text;
    return result;
  }

  private find(playerId: string): Mind | undefined {
    return this.saved.minds.find((mind) => mind.playerId === playerId);
  }

  private add(mind: Omit<Mind, 'random' | 'memory'>): void {
    const random = seedRandom(nextRandom(this.saved.random) * 2 ** 32);
    this.saved.minds.push({ ...mind, random, memory: '{}' });
  }
}
