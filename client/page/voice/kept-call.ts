import type { Room } from '../../sdk/index.js';
import { saved } from '../storage.js';
import type { TalkSwitch } from './talk-switch.js';

/** After a longer absence, the microphone is not opened unasked. */
const KEPT_MS = 60_000;

interface KeptCall {
  roomId: string;
  muted: boolean;
  deafened: boolean;
  at: number;
}

/** The call that this tab was in, if a reload or a new seat in the same room has cut it off. */
export function takeKeptCall({ id }: Room): (KeptCall & { isRecent: boolean }) | undefined {
  try {
    const call: KeptCall = JSON.parse(saved.call.get() ?? '{}');
    return call.roomId === id ? { ...call, isRecent: Date.now() - call.at < KEPT_MS } : undefined;
  } catch {
    return undefined;
  } finally {
    saved.call.set(undefined);
  }
}

/** Notes this tab's part in the call, until `signal` ends. */
export function keepCall(room: Room, talk: TalkSwitch, signal: AbortSignal): void {
  const { id: roomId, voice } = room;
  let call: Omit<KeptCall, 'at'> | undefined;
  const store = (): void => saved.call.set(call && JSON.stringify({ ...call, at: Date.now() }));
  const stop = voice.on('change', () => {
    // The call ends with the seat, which was not the player's wish.
    if (room.status !== 'closed')
      call = voice.active ? { roomId, muted: talk.muted, deafened: voice.deafened } : undefined;
    store();
  });
  addEventListener('pagehide', store, { signal });
  signal.addEventListener('abort', stop);
}
