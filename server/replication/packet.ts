import type { ServerEvents } from '../../shared/events.js';

/** An event, encoded once however many members get it. */
export interface Packet {
  /** The event's name and arguments, as a JSON array. */
  readonly text: string;
  /** It may wait for the member's next packet, and share its write. */
  readonly mayWait: boolean;
}

export const packetOfText = (text: string, mayWait = false): Packet => ({ text, mayWait });

export function packetOf<Name extends keyof ServerEvents>(
  name: Name,
  ...args: Parameters<ServerEvents[Name]>
): Packet {
  return packetOfText(JSON.stringify([name, ...args]));
}
