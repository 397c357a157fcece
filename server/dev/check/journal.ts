import type { Game } from '../../game/game.js';
import { type Finding, keyOf } from './finding.js';
import { Outside } from './outside.js';
import { Spy } from './spy.js';
import { type Action, type Opening, playOn, Table } from './table.js';

/** A short journal has a state for every tick, so that `rerun` names the very tick that differs. */
const MOST_STATES = 50;

function record(game: Game, opening: Opening, actions: Action[], finding: Finding | undefined): string {
  const ticks = actions.reduce((sum, action) => sum + (action.type === 'step' ? action.ticks : 1), 0);
  const outside = new Outside();
  // With wrong clocks, or a rerun in the same second might come out the same.
  const spy = new Spy(game, outside);
  return outside.watch(() => {
    const table = new Table(spy.game, opening, Math.ceil((ticks + 1) / MOST_STATES));
    spy.onBug = (bug, name, error) => {
      // A journal holds a bot's moves, so a rerun doesn't ask the bot.
      if (finding && keyOf(bug) === keyOf(finding) && name !== 'bot') table.recorder?.failed(error);
    };
    for (const action of [undefined, ...actions]) {
      if (action) playOn(table, action);
      try {
        for (const id of [null, ...table.people.keys()]) table.test.viewFor(id);
      } catch {
        // The spy has seen it.
      }
    }
    return table.recorder?.text() ?? '';
  });
}

/** The file for `rerun`. If JSON can't write the last state, it ends just before. Empty if there is no state at all. */
export function journalOf(game: Game, opening: Opening, actions: Action[], finding?: Finding): string {
  for (const part of [actions, actions.slice(0, -1)]) {
    try {
      return record(game, opening, part, finding);
    } catch {}
  }
  return '';
}
