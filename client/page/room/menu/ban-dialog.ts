import type { Room } from '../../../sdk/index.js';
import { askFirst } from '../../ui/dialog.js';
import { h, playerName } from '../../ui/dom.js';

export function openBanDialog(room: Room, id: string, name: string, onBanned?: () => unknown): void {
  const address = h('input', { type: 'checkbox', 'aria-describedby': 'address-warning' });
  askFirst(
    'Ban from this room',
    'Ban',
    () => room.ban(id, { address: address.checked }).then(onBanned),
    h(
      'p',
      {},
      h('b', {}, playerName(name)),
      ' is kept out of this room in that browser, until the ban is lifted in the room menu.',
    ),
    h('label', { class: 'check' }, address, 'Also ban their network address'),
    h(
      'p',
      { class: 'caution', id: 'address-warning' },
      'A whole classroom, office or home usually shares one address. No one new could join from there, though those who are in stay in.',
    ),
  );
}
