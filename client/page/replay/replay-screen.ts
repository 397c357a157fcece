import type { Actions } from '../actions.js';
import { shareLink } from '../address.js';
import { fetchShareUrl } from '../http.js';
import { listen } from '../input/index.js';
import type { Intents } from '../input/intents.js';
import { pickReplayFile } from '../lobby/replay-picker.js';
import { type Mode, modeTitle } from '../modes.js';
import { resultText } from '../stage/result-text.js';
import { Stage } from '../stage/stage.js';
import { seriesScore } from '../stage/teams.js';
import { Timeline } from '../stage/timeline.js';
import { View } from '../stage/view.js';
import { labelTool, toolButton } from '../ui/buttons.js';
import { copy } from '../ui/copy.js';
import { type Child, fill, h } from '../ui/dom.js';
import { everyFrame } from '../ui/every.js';
import { explain } from '../ui/feedback.js';
import { toast } from '../ui/toast.js';
import type { LoadedReplay } from './load.js';
import { Playhead } from './playhead.js';
import { type Marked, TransportBar } from './transport-bar.js';
import './replay.css';

const SKIP_SECONDS = 2;
const LEAD_IN_SECONDS = 1.5;

function downloadLink({ file, replay }: LoadedReplay, signal: AbortSignal): HTMLElement {
  const href = URL.createObjectURL(new Blob([file], { type: 'application/octet-stream' }));
  signal.addEventListener('abort', () => URL.revokeObjectURL(href));
  const startedAt = replay.header.startedAt.slice(0, 19).replace(/\D/g, '-');
  const link = h('a', { class: 'button tool', href, download: `snakepit-${startedAt}.replay.jsonl` });
  labelTool(link, 'download', 'Download');
  return link;
}

function copyButton(id: string): HTMLElement {
  // Asked for now: a browser allows copying only straight after the click.
  const shareUrl = fetchShareUrl().catch(() => null);
  return toolButton('copy', 'Copy link', async () => {
    const link = shareLink({ replay: id }, await shareUrl);
    toast((await copy(link)) ? 'Link copied.' : 'This browser can’t copy it. Use the address bar.');
  });
}

function endingOf({ replay }: LoadedReplay, view: View): Child[] {
  const { match, series } = view.timeline.state;
  if (match?.phase !== 'over') return [replay.cut ? 'The recording stops here.' : 'The end'];
  return [...resultText(match, view), series && ` · ${seriesScore(match, match.winner ?? undefined)}`];
}

export function replayScreen(loaded: LoadedReplay, actions: Actions, signal: AbortSignal): HTMLElement {
  const { replay, id } = loaded;
  const { room, tickRate } = replay.header;
  const playhead = new Playhead(replay.length, tickRate);
  const { tick, match, series } = replay.stateAt(0);
  // Nothing moves in the countdown: its last second is enough.
  if (match?.phase === 'countdown') playhead.seek((match.until ?? tick) - tick - tickRate);
  const view = new View(new Timeline(replay.stateAt(playhead.index), playhead.tickMs));
  view.wrap = !!room.wrap;
  const stage = new Stage(view, signal);
  const showDeath = ({ index, death }: Marked): void => {
    const isAlive = (at: number) => replay.stateAt(at).snakes.some((snake) => snake.id === death.id);
    // A short life may have begun within the lead-in, and the camera follows only the living.
    let from = Math.max(0, index - Math.ceil(LEAD_IN_SECONDS * tickRate));
    while (from < index - 1 && !isAlive(from)) from++;
    playhead.seek(from);
    playhead.isPlaying = true;
    view.followed = death.id;
  };
  const transport = new TransportBar(replay, playhead, showDeath);
  const ending = h('div', { class: 'card-holder', role: 'status' });
  stage.field.append(ending);

  stage.loaded.then(() => {
    let shown: number | undefined;
    let lastFrame = performance.now();
    everyFrame(signal, (now) => {
      playhead.advance(now - lastFrame);
      lastFrame = now;
      transport.update();
      if (shown === playhead.index) return;
      shown = playhead.index;
      view.timeline.tickMs = playhead.tickMs;
      stage.show(replay.stateAt(shown));
      // A series has a result after each of its rounds.
      const hasResult = playhead.isAtEnd || view.timeline.state.match?.phase === 'over';
      fill(ending, hasResult && h('p', { class: 'banner' }, h('b', {}, ...endingOf(loaded, view))));
    });
  });

  const intents: Intents = {
    start: () => playhead.toggle(),
    turn(direction) {
      if (direction === 'UP' || direction === 'DOWN') stage.followNext(direction === 'UP' ? -1 : 1);
      else
        playhead.seek(playhead.index + (direction === 'LEFT' ? -1 : 1) * Math.ceil(SKIP_SECONDS * tickRate));
    },
  };
  listen(stage.field, intents, {}, signal);

  const title = series ? (series.seats > 2 ? 'Doubles' : 'Duel') : modeTitle(room.mode as Mode | undefined);
  const open = (file: File) => actions.openReplayFile(file).catch((error) => toast(explain(error)));
  const screen = stage.screen(
    [
      toolButton('back', 'Lobby', () => actions.leave()),
      h('h1', { class: 'grow' }, `Replay · ${title}`),
      id !== undefined && copyButton(id),
      downloadLink(loaded, signal),
      toolButton('open', 'Open a file', () => pickReplayFile(open)),
    ],
    undefined,
  );
  screen.classList.add('replay');
  stage.field.after(transport.element);
  return screen;
}
