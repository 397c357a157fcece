import { saved } from '../storage.js';

const MOST_KEPT = 200;

/** The same for each seat that a person takes in a room, so that joining again ends no mute. */
export const personOf = ({ id, firstId }: { id: string; firstId?: string | undefined }): string =>
  firstId ?? id;

/** The members whose chat and emotes this tab leaves out. It lasts through a reload. */
export class Mutes extends EventTarget {
  /** By `personOf`, with the name that each had, since a spectator's is in no roster. */
  readonly members = new Map<string, string>();

  constructor(private readonly roomId: string) {
    super();
    try {
      const kept = JSON.parse(saved.mutedMembers.get() ?? '{}');
      if (kept.roomId === roomId) this.members = new Map(kept.members);
    } catch {
      // Not ours, so no one is muted.
    }
  }

  toggle(id: string, name: string): void {
    const { members, roomId } = this;
    if (!members.delete(id)) members.set(id, name);
    saved.mutedMembers.set(JSON.stringify({ roomId, members: [...members].slice(-MOST_KEPT) }));
    this.dispatchEvent(new Event('change'));
  }
}
