import type { Look } from '../../shared/dev-types.js';
import { button } from '../admin/widgets.js';
import { h, setText } from '../page/ui/dom.js';
import type { Session } from './session.js';

/** Why play has paused by itself, and the ways out. */
export function troubleBar(session: Session) {
  const [title, place, frame] = [h('b'), h('p', { class: 'muted' }), h('pre')];
  const afresh = button('Start afresh', 'tool primary', () =>
    session.act({ type: 'mend', remedy: 'start afresh' }),
  );
  const goOn = button('Go on as it is', 'tool', () => session.act({ type: 'mend', remedy: 'go on' }));
  const element = h(
    'section',
    { class: 'panel trouble', role: 'alert', hidden: true },
    h('div', { class: 'grow' }, title, place),
    frame,
    afresh,
    goOn,
  );

  function show({ trouble: { problem, misfit, mayStartAfresh, mayGoOn } }: Look): void {
    element.hidden = !problem && !misfit;
    element.classList.toggle('is-error', !!problem);
    setText(title, problem?.message ?? misfit ?? '');
    const at = problem?.loc ? `${problem.loc.file}:${problem.loc.line}. ` : '';
    setText(
      place,
      problem ? `${at}Play goes on at your next save.` : "The match doesn't fit the saved rules.",
    );
    setText(frame, problem?.frame ?? '');
    frame.hidden = !problem?.frame;
    afresh.hidden = !mayStartAfresh;
    goOn.hidden = !mayGoOn;
  }
  return { element, show };
}
