import { linkTo, pageUrl } from '../address.js';
import { type Child, h } from '../ui/dom.js';

/** A card is built anew whenever someone gets ready, and need not ask again. */
let found: string | undefined;

/** A room names its replay before it is written, which a full disk may prevent. */
async function isMissing(id: string): Promise<boolean> {
  if (id === found) return false;
  const answer = await fetch(new URL(`api/replays/${id}`, pageUrl()), { method: 'HEAD' }).catch(() => {});
  if (answer?.ok) found = id;
  return answer?.status === 404;
}

/** It opens in another tab, so that the player keeps their seat. */
export function replayLink(replay: string | null | undefined): Child {
  if (!replay) return false;
  const link = h('a', { class: 'button', href: linkTo({ replay }), target: '_blank' }, 'Watch replay');
  const note = h('span', { class: 'muted no-replay' }, 'No replay was kept');
  isMissing(replay).then((missing) => missing && link.replaceWith(note));
  return link;
}
