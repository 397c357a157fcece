import type { Room, RoomStatus } from '../../sdk/index.js';
import { h, setText } from '../ui/dom.js';
import { every } from '../ui/every.js';

const PING_MS = 500;
const SLOW_MS = 150;
/** A server that stops says `moving` whether or not another takes the room over. If one does, it is quicker than this. */
const BRIEF_MS = 3000;

function noticeFor(status: RoomStatus, isBrief: boolean): string {
  if (status === 'connected' || status === 'closed') return '';
  if (!navigator.onLine) return 'This device is offline. Waiting for a connection…';
  if (status === 'moving')
    return isBrief
      ? 'Moving to another server. One moment…'
      : 'The server is restarting or down. Waiting for it…';
  return isBrief
    ? 'Connection lost. Reconnecting…'
    : 'The server is down, or can’t be reached from here. Reconnecting…';
}

/** The ping for the toolbar, and the notice that floats over the board while the link is down. */
export function linkStatus(room: Room, signal: AbortSignal): [HTMLElement, HTMLElement] {
  const ping = h('span', { class: 'ping', title: 'Round trip to the server' }, '… ms');
  const notice = h('p', { class: 'link-notice', role: 'status' });
  const show = (quality: 'good' | 'slow' | 'down', text: string): void => {
    ping.dataset.quality = quality;
    setText(ping, text);
  };
  let changedAt = 0;
  const update = (): void => {
    const { status, clock } = room;
    const isBrief = performance.now() - changedAt < BRIEF_MS;
    setText(notice, noticeFor(status, isBrief));
    if (status !== 'connected') show('down', status === 'moving' && isBrief ? 'moving' : 'offline');
    else if (clock.rtt > 0) show(clock.rtt < SLOW_MS ? 'good' : 'slow', `${Math.ceil(clock.rtt)} ms`);
  };
  room.on('status', () => {
    changedAt = performance.now();
    update();
  });
  every(PING_MS, signal, update);
  return [ping, notice];
}
