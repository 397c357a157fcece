import type { Room, RoomStatus } from '../../sdk/index.js';
import { h, setText } from '../ui/dom.js';
import { every } from '../ui/every.js';

const PING_MS = 500;
const SLOW_MS = 150;
const NOTICES: Partial<Record<RoomStatus, string>> = {
  reconnecting: 'Connection lost. Reconnecting…',
  moving: 'Moving to another server. One moment…',
};

/** The ping for the toolbar, and the notice that floats over the board while the link is down. */
export function linkStatus(room: Room, signal: AbortSignal): [HTMLElement, HTMLElement] {
  const ping = h('span', { class: 'ping', title: 'Round trip to the server' }, '… ms');
  const notice = h('p', { class: 'link-notice', role: 'status' });
  const show = (quality: 'good' | 'slow' | 'down', text: string): void => {
    ping.dataset.quality = quality;
    setText(ping, text);
  };
  const measure = (): void => {
    const { rtt } = room.clock;
    if (room.status === 'connected' && rtt > 0) show(rtt < SLOW_MS ? 'good' : 'slow', `${Math.ceil(rtt)} ms`);
  };
  room.on('status', (status) => {
    setText(notice, NOTICES[status] ?? '');
    if (status === 'connected') measure();
    else show('down', status === 'moving' ? 'moving' : 'offline');
  });
  every(PING_MS, signal, measure);
  return [ping, notice];
}
