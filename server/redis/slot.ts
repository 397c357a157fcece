import { Command } from 'ioredis';

export const SLOTS = 16_384;

/** Where Redis Cluster keeps a key or a sharded channel. */
export const slotOf = (name: string): number => new Command('get', [name]).getSlot();
