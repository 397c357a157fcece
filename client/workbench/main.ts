import { fill, h } from '../page/ui/dom.js';
import { toasts } from '../page/ui/toast.js';
import { inspector } from './inspector/inspector.js';
import { players } from './players/players.js';
import { Session } from './session.js';
import { timeline } from './timeline.js';
import { topBar } from './top-bar.js';
import { troubleBar } from './trouble-bar.js';

const session = new Session();
const top = topBar(session);
const parts = [troubleBar(session), timeline(session), players(session), inspector(session)];
fill(document.body, top.element, h('main', {}, ...parts.map(({ element }) => element)), toasts);

void session.run((look) => {
  top.show(look);
  if (look) for (const part of parts) part.show(look);
});
