import type { Area, SightFault } from '../../shared/sight/area.js';
import type { Game } from './game.js';

const MOST_LISTS = 32;

/** A game may have a member of its own by that name, such as a distance. */
export function sightOf({ sight }: Game): Game['sight'] {
  return typeof sight === 'object' && sight && ('lists' in sight || 'of' in sight) ? sight : undefined;
}

/** Whether two members may see different things. */
export const hasOwnViews = (game: Game): boolean => !!(game.viewFor || sightOf(game));

/** What `sight.of` returned, if it is an area. A range may be Infinity. */
export function checkArea({ x, y, range }: Area, onFault: (fault: SightFault) => void): Area | undefined {
  if (Number.isFinite(x) && Number.isFinite(y) && typeof range === 'number' && !Number.isNaN(range))
    return { x, y, range };
  const field = !Number.isFinite(x) ? 'x' : !Number.isFinite(y) ? 'y' : 'range';
  onFault({
    kind: `of ${field}`,
    message: `sight.of returned no number as ${field}, so that member sees none of the lists. Return {x, y, range}, or null.`,
  });
  return undefined;
}

export function mistakeInSight(game: Game): string | undefined {
  const sight = sightOf(game);
  if (!sight) return undefined;
  const { lists } = sight;
  if (!Array.isArray(lists) || lists.some((name) => typeof name !== 'string'))
    return "sight.lists must name lists in the view, as in ['blobs', 'pellets']";
  if (lists.length < 1 || lists.length > MOST_LISTS) return `sight.lists must have 1 to ${MOST_LISTS} names`;
  if (lists.includes('tick')) return "sight.lists can't name tick, which the room sets";
  if (typeof sight.of !== 'function') return 'sight.of must be a function that returns {x, y, range} or null';
  if (game.customFrames) return "customFrames go to everyone alike, so they can't go with sight";
  if (game.viewFor && !game.view) return "sight's lists belong in view, and this game has only viewFor";
  return undefined;
}
