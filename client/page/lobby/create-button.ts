import type { Actions } from '../actions.js';
import { button } from '../ui/buttons.js';
import type { Feedback } from '../ui/feedback.js';
import { NEW_ROOM, openOptionsDialog } from './options-dialog.js';

export function createButton(actions: Actions, feedback: Feedback): HTMLElement {
  const open = async (): Promise<unknown> =>
    openOptionsDialog({
      title: 'Create a room',
      submitLabel: 'Create',
      present: NEW_ROOM,
      server: await actions.connection.serverInfo(),
      submit: (options) => actions.create(options),
    });
  return button('', () => feedback.attempt(open), 'Create a room');
}
