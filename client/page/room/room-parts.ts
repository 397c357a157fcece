import type { Room } from '../../sdk/index.js';
import type { Actions } from '../actions.js';
import type { View } from '../stage/view.js';
import type { Invitation } from './invitation.js';
import type { Mutes } from './mutes.js';

/** What a room's screen shares with its menu and its chat. */
export interface RoomParts {
  room: Room;
  actions: Actions;
  view: View;
  invitation: Invitation;
  mutes: Mutes;
}
