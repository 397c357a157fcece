import type { Player, Room } from '../../sdk/index.js';
import type { Stage } from '../stage/stage.js';
import { saved } from '../storage.js';

/** Keeps the view's names and colours as the roster has them. The state has no colours, and a snake keeps the name that it was born with. */
export function followProfiles(room: Room, stage: Stage): void {
  const { profiles } = stage.view;
  const note = ({ id, name, color }: Omit<Player, 'x' | 'y'>): void => {
    profiles.set(id, { name, color });
    stage.refreshSoon();
  };
  room.players.forEach(note);
  room.on('playerJoined', note);
  room.on('playerUpdated', note);
  room.on('playerLeft', ({ id }) => profiles.delete(id));
  const { profile } = room;
  if (!profile) return;

  note({ id: room.playerId, ...profile });
  const color = Number(saved.color.get());
  // If it is refused, the snake stays green.
  if (color >= 0 && profile.color === undefined) room.setProfile({ color }).catch(() => {});
}
