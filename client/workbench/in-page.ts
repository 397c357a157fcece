// The Vite plugin adds this to the programmer's page. It shows why play has paused, and the ways out.
import type { Problem, Remedy, Trouble } from '../../shared/dev-types.js';

interface Hot {
  on(event: string, listener: (trouble: Trouble) => void): void;
  send(event: string, data?: unknown): void;
}

/** Vite's `server.hmr.overlay`, which the plugin puts in front. */
declare const WANTS_OVERLAY: boolean;
/** Trouble that comes sooner than this may have kept the page from joining. */
const JOINING_MS = 3000;
const STYLE = `
  div { position: fixed; z-index: 100000; inset: auto 12px 12px; display: flex; flex-wrap: wrap; gap: 8px;
    align-items: center; max-width: 720px; margin: auto; padding: 12px 16px; border: 1px solid #ffd166;
    border-radius: 12px; background: #161d33; color: #f1f4ff; font: 15px / 1.4 system-ui, sans-serif; }
  span { flex: 1 1 16em; overflow-wrap: anywhere; }
  button { padding: 10px 14px; border: 0; border-radius: 10px; background: #242e4e; color: inherit;
    font: inherit; font-weight: 600; cursor: pointer; }
  button:first-of-type { background: #7df06b; color: #08210c; }`;

const hot = (import.meta as unknown as { hot: Hot }).hot;
/** The workbench says it once for all its players, and leaves their pages in sight. */
const isInWorkbench = !!frameElement && 'snakepitPrepare' in frameElement;
let shown: Element[] = [];
let mayHaveFailedToJoin = false;

function make(tag: string, ...children: (Node | string)[]): HTMLElement {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

function overlayOf(problem: Problem): Element[] {
  const Overlay = customElements.get('vite-error-overlay');
  if (Overlay && WANTS_OVERLAY) return [new Overlay(problem)];
  console.error(`${problem.message}\n${problem.stack}`);
  return [];
}

function offerOf({ misfit, mayGoOn }: Trouble): Element {
  const button = (label: string, remedy: Remedy): HTMLElement =>
    Object.assign(make('button', label), { onclick: () => hot.send('snakepit:mend', remedy) });
  const text = misfit ? `The match is paused. ${misfit}` : 'The match is paused until your next save.';
  const bar = make('div', make('span', text), button('Start afresh', 'start afresh'));
  if (mayGoOn) bar.append(button('Go on as it is', 'go on'));
  bar.role = 'alert';
  const host = make('snakepit-offer');
  host.attachShadow({ mode: 'open' }).append(make('style', STYLE), bar);
  return host;
}

hot.on('snakepit:trouble', (trouble) => {
  const { problem, misfit, mayStartAfresh, hasTurnedAway } = trouble;
  for (const element of shown) element.remove();
  shown = problem && !isInWorkbench ? overlayOf(problem) : [];
  if (mayStartAfresh && !isInWorkbench) shown.push(offerOf(trouble));
  document.body.append(...shown);
  if (problem || misfit) mayHaveFailedToJoin ||= performance.now() < JOINING_MS;
  else if (mayHaveFailedToJoin && hasTurnedAway) location.reload();
  else mayHaveFailedToJoin = false;
});
hot.send('snakepit:hello');
