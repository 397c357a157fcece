import { linkTo, pageUrl } from '../address.js';
import { type Child, h } from '../ui/dom.js';

/** A card is built anew whenever someone gets ready, and need not ask again. */
let latest: { id: string; isMissing: Promise<boolean> } | undefined;

/** A room names its replay before it is written, which a full disk may prevent. */
function isMissing(id: string): Promise<boolean> {
  if (latest?.id !== id) {
    const answer = fetch(new URL(`api/replays/${id}`, pageUrl()), { method: 'HEAD' });
    latest = { id, isMissing: answer.then(({ status }) => status === 404).catch(() => false) };
  }
  return latest.isMissing;
}

/** It opens in another tab, so that the player keeps their seat. */
export function replayLink(replay: string | null | undefined): Child {
  if (!replay) return false;
  const link = h('a', { class: 'button', href: linkTo({ replay }), target: '_blank' }, 'Watch replay');
  const note = h('span', { class: 'muted no-replay' }, 'No replay was kept');
  isMissing(replay).then((missing) => missing && link.replaceWith(note));
  return link;
}
