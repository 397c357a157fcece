import { colorPicker } from '../../color-picker.js';
import { ownName } from '../../own-name.js';
import { saved } from '../../storage.js';
import { h, setText } from '../../ui/dom.js';
import { explain, Feedback, form } from '../../ui/feedback.js';
import type { RoomParts } from '../room-parts.js';

function colorChoice({ room, view }: RoomParts, feedback: Feedback): HTMLElement {
  const showPresent = (): void => picker.show(view.skins.of(room.playerId).color);
  const choose = (color: number) =>
    room.setProfile({ color }).then(
      () => saved.color.set(String(color)),
      (error) => {
        feedback.show(explain(error));
        showPresent();
      },
    );
  const picker = colorPicker(choose);
  showPresent();
  return picker.element;
}

/** The player's name and colour, changed without leaving the seat. */
export function profileForm(parts: RoomParts): HTMLElement {
  const { room } = parts;
  const feedback = new Feedback();
  const input = h('input', {
    class: 'grow',
    'aria-label': 'Name in this room',
    value: room.profile?.name ?? ownName(),
    dir: 'auto',
    autocomplete: 'nickname',
    spellcheck: 'false',
    enterkeyhint: 'done',
  });
  const submit = h('button', { class: 'button' }, 'Rename');
  const rename = async (): Promise<void> => {
    const name = input.value.trim();
    if (!name) throw new Error('Type a name first.');
    await room.setProfile({ name });
    saved.name.set(name);
    setText(submit, 'Renamed');
  };
  input.addEventListener('input', () => setText(submit, 'Rename'));
  return h(
    'section',
    { class: 'stack' },
    h('h3', {}, room.spectator ? 'Your name' : 'Your name and colour'),
    form('row', () => feedback.attempt(rename), input, submit),
    !room.spectator && colorChoice(parts, feedback),
    feedback.element,
  );
}
