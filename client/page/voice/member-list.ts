import type { Voice, VoiceMember } from '../../sdk/index.js';
import { arrange, h, playerName, setText } from '../ui/dom.js';
import { icon } from '../ui/icons.js';

interface Row {
  element: HTMLElement;
  name: HTMLElement;
  status: HTMLElement;
  volume: HTMLInputElement;
}

function createRow(voice: Voice, { id, name }: VoiceMember): Row {
  const status = h('span', { class: 'muted' });
  const volume = h('input', {
    type: 'range',
    min: 0,
    max: 100,
    step: 5,
    value: voice.volume(id) * 100,
  });
  volume.addEventListener('input', () => voice.setVolume(id, volume.valueAsNumber / 100));
  const label = playerName(name);
  return {
    element: h('li', { class: 'row' }, icon('speaking'), label, status, volume),
    name: label,
    status,
    volume,
  };
}

/** The others in the call. Rows are kept, so that a slider isn't replaced under a finger. */
export function createMemberList(voice: Voice): { element: HTMLElement; render(): void } {
  const list = h('ul', { class: 'voice-members', 'aria-label': 'In the call' });
  const nobody = h('p', { class: 'muted' }, 'No one else is in the call.');
  let rows = new Map<string, Row>();

  function render(): void {
    const earlier = rows;
    rows = new Map();
    for (const member of voice.members) {
      const row = earlier.get(member.id) ?? createRow(voice, member);
      row.element.classList.toggle('is-speaking', voice.speaking.has(member.id));
      setText(row.name, member.name);
      row.volume.ariaLabel = `Volume of ${member.name}`;
      row.volume.hidden = !member.connected;
      setText(row.status, member.connected ? '' : voice.active ? 'connecting…' : 'in the call');
      rows.set(member.id, row);
    }
    arrange(
      list,
      [...rows.values()].map(({ element }) => element),
    );
    nobody.hidden = rows.size > 0;
  }

  return { element: h('div', {}, list, nobody), render };
}
