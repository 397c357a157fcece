import { resolve } from '../patch/capture.js';
import { setField } from '../patch/format.js';
import type { Area, SightLists } from './area.js';
import { Grid } from './grid.js';
import { checkNames, listIn, readPlace } from './place.js';

/** A game's views, as its functions return them. */
export interface Views {
  /** Undefined in a game with no `sight`. */
  readonly sightLists: SightLists | undefined;
  /** With the whole of sight's lists, so no member may get it as it is. */
  view(): object;
  viewFor(playerId: string | null): object | undefined;
  areaOf(playerId: string | null): Area | undefined;
}

interface List {
  name: string;
  items: unknown[];
  /** Made when someone first looks. */
  grid?: Grid;
}

/** What each member sees of one moment, as whole values. It shares the game's live objects, so use it at once. */
export class Scene {
  /** What all members see. Sight's lists are empty in it. */
  readonly common: object;
  private readonly lists: List[] = [];

  constructor(
    private readonly views: Views,
    view: object = views.view(),
  ) {
    const { sightLists } = views;
    this.common = sightLists ? { ...view } : view;
    if (!sightLists) return;
    checkNames(view, sightLists);
    for (const name of sightLists.names) {
      const value = Object.hasOwn(view, name) ? resolve(Reflect.get(view, name), name) : undefined;
      if (value === undefined) continue;
      this.lists.push({ name, items: listIn(value, name, sightLists) });
      setField(this.common as Record<string, unknown>, name, []);
    }
  }

  /** What one member alone sees, to be laid over `common`. `playerId` is null for a spectator. */
  ownOf(playerId: string | null): object | undefined {
    const area = this.lists.length > 0 ? this.views.areaOf(playerId) : undefined;
    if (!area) return this.views.viewFor(playerId);
    const seen = Object.fromEntries(this.lists.map((list) => [list.name, this.itemsIn(list, area)]));
    return { ...seen, ...this.views.viewFor(playerId) };
  }

  /** All that one member sees. */
  viewOf(playerId: string | null): object {
    return { ...this.common, ...this.ownOf(playerId) };
  }

  private itemsIn(list: List, area: Area): unknown[] {
    const { name, items } = list;
    if (!list.grid) {
      const places = new Float64Array(2 * items.length);
      for (let index = 0; index < items.length; index++)
        readPlace(items, index, places, name, this.views.sightLists as SightLists);
      list.grid = new Grid();
      list.grid.place(places, items.length);
    }
    return list.grid.find(area).map((index) => items[index]);
  }
}
