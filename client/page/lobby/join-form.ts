import { parseRoomKey } from '../../../shared/room-key.js';
import type { Actions } from '../actions.js';
import { isKeyHidden } from '../hidden-key.js';
import { button } from '../ui/buttons.js';
import { type Child, h } from '../ui/dom.js';
import { type Feedback, form, hasCode } from '../ui/feedback.js';

/** A full room can still be watched. */
export function offerToWatch(actions: Actions, feedback: Feedback, key: string): (error: unknown) => Child {
  const watch = () => feedback.attempt(() => actions.join(key, { spectate: true }));
  return (error) => hasCode(error, 'room-full') && button('tool', watch, 'Watch instead');
}

export function joinForm(actions: Actions, feedback: Feedback): HTMLElement {
  const input = h('input', {
    class: 'grow key-input',
    name: 'room',
    'aria-label': 'Room key',
    placeholder: 'Room key or link',
    autocomplete: 'off',
    autocapitalize: 'characters',
    spellcheck: 'false',
    enterkeyhint: 'go',
  });
  const join = async (): Promise<void> => {
    const typed = input.value.trim();
    const key = parseRoomKey(typed);
    if (key) return actions.join(key, { spectate: /[?&](amp;)?spectate=1/.test(typed) });
    const quoted = isKeyHidden() ? 'That' : `“${typed}”`;
    const problem = typed ? `${quoted} is not a room key.` : 'Type the room’s key first.';
    throw new Error(`${problem} A key has eight letters and digits, like K7QM-4XWD.`);
  };
  const submit = () => feedback.attempt(join, offerToWatch(actions, feedback, input.value));
  return form('row', submit, input, h('button', { class: 'button' }, 'Join'));
}
