import { svg } from './dom.js';

const PATHS = {
  back: 'M19 12H5m6-7-7 7 7 7',
  previous: 'm15 5-7 7 7 7',
  next: 'm9 5 7 7-7 7',
  close: 'M6 6l12 12M18 6 6 18',
  copy: 'M9 9h11v11H9zM5 15H4V4h11v1',
  invite: 'M4 4h6v6H4zm10 0h6v6h-6zM4 14h6v6H4zm10 0h2m4 0v2m-6 2v2m3-3v.1m3 2.9h-2',
  menu: 'M4 6h16M4 12h16M4 18h16',
  sound: 'M3 9v6h4l5 4V5L7 9zm13 0a4 4 0 0 1 0 6m3-9a8 8 0 0 1 0 12',
  muted: 'M3 9v6h4l5 4V5L7 9zm13 0 6 6m0-6-6 6',
  play: 'M7 4v16l13-8z',
  pause: 'M8 5v14m8-14v14',
  download: 'M12 4v11m-5-4 5 5 5-5M5 20h14',
  open: 'M3 19V5h6l2 3h10v11z',
  chat: 'M4 5h16v11h-9l-5 4v-4H4z',
  send: 'M4 4l17 8-17 8 3-8zm3 8h6',
  lock: 'M5 11h14v9H5zm3 0V8a4 4 0 0 1 8 0v3',
  ban: 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18M5.7 5.7l12.6 12.6',
  key: 'M8 11a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9m3.3 1.2L20 3.5M16.5 7l3 3',
  hidden: 'M2 12c5-8 15-8 20 0-5 8-15 8-20 0m10-2.5a2.5 2.5 0 1 0 0 5 2.5 2.5 0 0 0 0-5M4 4l16 16',
  announce: 'M3 9v6h5l10 4V5L8 9zm4 6 1 5m13-10v4',
  pair: 'M9 5a3.5 3.5 0 1 0 0 7 3.5 3.5 0 0 0 0-7M2.5 20c1-6.5 12-6.5 13 0M16 5.3a3.3 3.3 0 0 1 0 6.4m2 3.8c2 .8 3.2 2.3 3.5 4.5',
  person: 'M12 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8M4.5 20c1-6.5 14-6.5 15 0',
  speaking: 'M4 10v4m4-7v10m4-13v16m4-13v10m4-7v4',
};

export type IconName = keyof typeof PATHS;

export const icon = (name: IconName): SVGElement => svg('0 0 24 24', 'icon', PATHS[name]);
