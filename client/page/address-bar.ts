import { linkTo, type Place, presentPlace } from './address.js';
import { isKeyHidden } from './hidden-key.js';

/** Back leads from a room to the lobby, and never into a room that was left. */
export function setAddress(place: Place): void {
  const present = presentPlace();
  const entersFromLobby = (place.room || place.queue) && !present.room && !present.replay && !present.queue;
  const hiddenPlace = place.room && isKeyHidden() ? place : undefined;
  const link = linkTo(hiddenPlace ? {} : place);
  const isSame =
    link === location.href && JSON.stringify(hiddenPlace) === JSON.stringify(history.state?.hiddenPlace);
  // Safari allows a page only so many of these a minute.
  if (!isSame) history[entersFromLobby ? 'pushState' : 'replaceState']({ hiddenPlace }, '', link);
}
