import type { Room, RoomOptions } from '../../sdk/index.js';
import type { Connection } from '../connection.js';
import { openOptionsDialog } from '../lobby/options-dialog.js';
import { button } from '../ui/buttons.js';
import { closeDialogs } from '../ui/dialog.js';
import type { Feedback } from '../ui/feedback.js';
import { isReady, takeReadyBack } from './readiness.js';

export const isHost = (room: Room): boolean => room.info.host === room.playerId;

export function optionsButton(room: Room, connection: Connection, feedback: Feedback): HTMLElement {
  // Null puts an option that was blanked back to its default.
  const withNulls = (changes: RoomOptions): RoomOptions =>
    Object.fromEntries(Object.entries(changes).map(([name, value]) => [name, value ?? null]));
  const open = async (): Promise<void> => {
    const server = await connection.serverInfo();
    closeDialogs();
    const dialog = openOptionsDialog({
      title: 'Room options',
      submitLabel: 'Save',
      present: room.info,
      server,
      submit: async (changes) => {
        if (Object.keys(changes).length > 0) await room.configure(withNulls(changes));
      },
    });
    // Or a round could start behind the dialog, and the options can't change during one.
    if (!isReady(room)) return;
    takeReadyBack(room);
    dialog.addEventListener('close', () => room.ready());
  };
  return button('', () => feedback.attempt(open), 'Room options');
}
