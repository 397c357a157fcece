import type { Look, MatchName } from '../../shared/dev-types.js';
import { toolButton } from '../page/ui/buttons.js';
import { h, setText } from '../page/ui/dom.js';
import { setOptions } from './select.js';
import type { Session } from './session.js';

const labelOf = ({ kind, game, label }: MatchName): string =>
  kind === 'file' ? label : `${game} ${label}${kind === 'closed' ? ' (closed)' : ''}`;

function statusOf(look: Look | undefined): string {
  if (!look) return "Vite can't be reached";
  const { match, trouble } = look;
  if (trouble.problem || trouble.misfit) return 'Waiting for you';
  if (!match) return 'No room yet';
  if (match.kind !== 'open') return match.kind === 'file' ? 'A journal' : 'The room has closed';
  if (match.isPast) return 'Looking back';
  return match.isPaused ? 'Paused' : 'Live';
}

/** The match that is shown, and the ways in and out for a journal. */
export function topBar(session: Session) {
  const status = h('p', { class: 'status', role: 'status' });
  const picker = h('select', { 'aria-label': 'Match', hidden: true });
  picker.addEventListener('change', () => session.ask({ match: picker.value }));
  const file = h('input', { type: 'file', hidden: true, 'aria-label': 'Journal' });
  file.addEventListener('change', () => {
    for (const chosen of file.files ?? []) void session.open(chosen);
    file.value = '';
  });
  addEventListener('dragover', (event) => event.preventDefault());
  addEventListener('drop', (event) => {
    const dropped = event.dataTransfer?.files[0];
    if (!dropped) return;
    event.preventDefault();
    void session.open(dropped);
  });
  const save = toolButton('download', 'Save as a test', () => session.act({ type: 'save test' }));
  const open = toolButton('open', 'Open a journal', () => file.click());
  const title = h('h1', {}, 'Snakepit ', h('span', {}, 'workbench'));

  return {
    element: h('header', { class: 'top' }, title, status, picker, open, file, save),
    show(look: Look | undefined): void {
      const text = statusOf(look);
      setText(status, text);
      status.classList.toggle('live', text === 'Live');
      save.disabled = !look?.match;
      if (!look) return;
      picker.hidden = look.matches.length === 0;
      const options = look.matches.map((match): [string, string] => [match.id, labelOf(match)]);
      setOptions(picker, options, look.match?.id ?? '');
    },
  };
}
