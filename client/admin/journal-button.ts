import type { SnakepitError } from '../../shared/errors.js';
import { journalFileName } from '../../shared/journal-name.js';
import { h, setText } from '../page/ui/dom.js';
import type { Desk } from './desk.js';
import { button } from './widgets.js';

const ABOUT = 'Its recent play, to run again in a test. It holds hidden state.';
const KEEP_URL_MS = 60_000;

/** Saves a room's journal as a file. */
export function journalRow(desk: Desk, id: string) {
  const note = h('p', { class: 'muted grow' });
  const failure = h('p', { class: 'hint failed', role: 'alert', hidden: true });
  const save = button('Save journal', 'tool', async () => {
    if (save.ariaDisabled === 'true') return;
    // Unlike `disabled`, this keeps the focus.
    save.ariaDisabled = 'true';
    failure.hidden = true;
    try {
      const href = URL.createObjectURL(await desk.api.journal(id));
      h('a', { href, download: journalFileName(id) }).click();
      setTimeout(() => URL.revokeObjectURL(href), KEEP_URL_MS);
    } catch (error) {
      const { code, message } = error as SnakepitError;
      if (code === 'unauthorized' || code === 'forbidden') desk.fail(error);
      setText(failure, message);
      failure.hidden = false;
    }
    save.ariaDisabled = null;
  });
  const element = h(
    'div',
    { class: 'stack' },
    h('h3', {}, 'Journal'),
    h('div', { class: 'row' }, note, save),
    failure,
  );
  return {
    element,
    show({ hasJournal, dormant }: { hasJournal?: boolean; dormant?: unknown }): void {
      element.hidden = !!dormant;
      save.hidden = !hasJournal;
      setText(note, hasJournal ? ABOUT : 'Start the server with --journal to keep its recent play.');
    },
  };
}
