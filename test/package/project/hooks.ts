import type { Client } from 'snakepit/client';
import { useRoom, useRoomState } from 'snakepit/react';

export function useScore(client: Client<{ fire: number }>): number | undefined {
  const { room } = useRoom(() => client.join<{ score: number }>('K7QM-4XWD'));
  // @ts-expect-error: the state has no such field.
  useRoomState(room, (state) => state.points);
  return useRoomState(room, (state) => state.score);
}

console.log(typeof useRoom, typeof useRoomState);
