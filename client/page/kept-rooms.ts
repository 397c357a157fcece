import type { Room } from '../sdk/index.js';
import type { Mode } from './modes.js';
import { saved } from './storage.js';

const VERSION = 1;
const MOST_KEPT = 20;

/** A room that this browser made. */
export interface KeptRoom {
  id: string;
  /** Absent once it has led nowhere. The room may live on under a key that another host gave it. */
  key?: string;
  hostKey: string;
  mode?: Mode;
  lasting: boolean;
  usedAt: number;
}

/** The last used first. */
export function keptRooms(): KeptRoom[] {
  try {
    const { version, rooms } = JSON.parse(saved.rooms.get() ?? '{}');
    const isWhole = (room?: KeptRoom) => typeof room?.hostKey === 'string' && typeof room.usedAt === 'number';
    return version === VERSION ? rooms.filter(isWhole) : [];
  } catch {
    return [];
  }
}

function store(rooms: KeptRoom[]): void {
  // An afternoon of passing rooms must not push out the one that a class uses each week.
  const worth = ({ key, lasting }: KeptRoom): number => Number(lasting) * 2 + Number(!!key);
  const kept = new Set(rooms.toSorted((a, b) => worth(b) - worth(a)).slice(0, MOST_KEPT));
  saved.rooms.set(JSON.stringify({ version: VERSION, rooms: rooms.filter((room) => kept.has(room)) }));
}

/** Notes the present key and options of a room whose host key this browser has. */
export function keepRoom(room: Room): void {
  const rooms = keptRooms();
  const { id, key, info } = room;
  const hostKey = room.hostKey ?? rooms.find((each) => each.id === id)?.hostKey;
  if (!hostKey) return;
  const kept = { id, key, hostKey, mode: info.mode, lasting: !!info.lasting, usedAt: Date.now() };
  store([kept, ...rooms.filter((each) => each.id !== id && each.key !== key)]);
}

export function forgetKey(key: string): void {
  const rooms = keptRooms();
  if (rooms.some((room) => room.key === key)) {
    store(rooms.map((room) => (room.key === key ? { ...room, key: undefined } : room)));
  }
}

export const forgetRoom = (id: string): void => store(keptRooms().filter((room) => room.id !== id));
