import type { Look, MatchLook } from '../../shared/dev-types.js';
import { button, counted, formatNumber } from '../admin/widgets.js';
import { iconButton, labelTool, toolButton } from '../page/ui/buttons.js';
import { h, setText } from '../page/ui/dom.js';
import type { Session } from './session.js';

const NO_STAGE = 'To see this in the pages, or to go on from it, let Player 1 join a new room of this game.';

function noteOf({ tick, last, tickRate, isTurnBased, waitingMoves, kind }: MatchLook): string {
  const behind = isTurnBased ? counted(last - tick, 'tick') : `${((last - tick) / tickRate).toFixed(1)} s`;
  if (tick < last) return `${behind} ${kind === 'open' ? 'ago' : 'before the end'}`;
  return waitingMoves > 0 ? `${counted(waitingMoves, 'move')} waiting` : '';
}

/** Pause, step, and the way back through the last minutes. */
export function timeline(session: Session) {
  let match: MatchLook | undefined;
  /** Where the programmer has asked to be, until the server's answer says so too. */
  let wanted: { tick: number; at: number } | undefined;

  function seek(tick: number): void {
    if (!match) return;
    wanted = { tick: Math.min(match.last, Math.max(match.first, tick)), at: performance.now() };
    session.act({ type: 'seek', tick: wanted.tick });
  }
  const shownTick = (): number => wanted?.tick ?? match?.tick ?? 0;
  function forward(): void {
    if (match?.kind === 'open' && shownTick() >= match.last) session.act({ type: 'step' });
    else seek(shownTick() + 1);
  }

  const play = toolButton('pause', 'Pause', () => session.act({ type: match?.isPaused ? 'play' : 'pause' }));
  play.classList.add('play');
  const back = iconButton('previous', 'Step back', () => seek(shownTick() - 1));
  const step = iconButton('next', 'Step', forward);
  const slider = h('input', { type: 'range', class: 'grow', 'aria-label': 'Tick' });
  slider.addEventListener('input', () => seek(slider.valueAsNumber));
  const [tick, note, warning] = [h('b'), h('span', { class: 'muted' }), h('p', { class: 'warning' })];
  const now = button('Back to now', 'tool', () => session.act({ type: 'now' }));
  const afresh = button('New match', 'tool', () => session.act({ type: 'mend', remedy: 'start afresh' }));
  const reading = h('p', { class: 'reading' }, tick, note);
  const element = h(
    'section',
    { class: 'panel timeline', 'aria-label': 'Time' },
    ...[play, back, step, slider, reading, now, afresh, warning],
  );

  function show(look: Look): void {
    ({ match } = look);
    if (wanted && (wanted.tick === match?.tick || performance.now() - wanted.at > 1000)) wanted = undefined;
    for (const control of [play, back, step, slider, afresh]) control.disabled = !match;
    const isStuck = !!(look.trouble.problem || look.trouble.misfit) && !!match?.isPaused && !match.isPast;
    if (isStuck) play.disabled = step.disabled = true;
    now.disabled = !match?.hasStage;
    play.disabled ||= now.disabled;
    const label = match?.isPast ? 'Go on from here' : match?.isPaused ? 'Play' : 'Pause';
    if (play.title !== label) labelTool(play, match?.isPaused ? 'play' : 'pause', label);
    play.classList.toggle('primary', !!match?.isPaused);
    now.hidden = !match?.isPast;
    afresh.hidden = !now.hidden;
    setText(tick, match ? `Tick ${formatNumber(match.tick)}` : '');
    setText(note, match ? noteOf(match) : '');
    setText(warning, match?.warning ?? (match && !match.hasStage ? NO_STAGE : ''));
    if (match) Object.assign(slider, { min: match.first, max: match.last, value: shownTick() });
  }
  return { element, show };
}
