import { FIRST_RATING } from '../../accounts/rating.js';
import type { Game } from '../../game/game.js';
import type { Dice } from './dice.js';
import type { Inputs } from './inputs.js';
import type { Action, Opening, Table } from './table.js';

const MOST_PEOPLE = 6;
const MOST_BOTS = 3;
const LONGEST_STEP = 20;

export interface Style {
  /** How often, from 0 to 1, something else happens than inputs and ticks. */
  unrest: number;
  /** For a long run: no one looks at a view, the first player stays, and the host does nothing. */
  isBlind?: boolean;
}

/** Decides what happens next in one match. */
export class Director {
  private readonly company: number;
  private joins = 0;
  private count = 0;

  constructor(
    private readonly game: Game,
    private readonly opening: Opening,
    private readonly inputs: Inputs,
    private readonly dice: Dice,
    private readonly style: Style,
  ) {
    this.company = Math.min(opening.maxPlayers, dice.between(style.isBlind ? 2 : 1, MOST_PEOPLE));
  }

  next(table: Table): Action {
    const { game, dice, style } = this;
    const { match } = this.opening.options;
    if (this.count++ === 0 && match?.teams) {
      const queue = game.queues?.[match.queue];
      const hasBot = queue?.botsAfter !== undefined && dice.chance(0.5);
      return { type: 'match', teams: [...match.teams], hasBot, level: queue?.botLevel?.(FIRST_RATING.value) };
    }
    const action = dice.chance(style.unrest) ? this.disturb(table) : this.play(table);
    if (action && table.allows(action)) return action;
    // Few at first, so that a mistake that shows at once has a short history.
    const most = game.turnBased ? 1 : Math.min(LONGEST_STEP, Math.ceil(this.count / 8));
    return { type: 'step', ticks: dice.chance(0.5) ? 1 : dice.between(1, most) };
  }

  private join(): Action {
    return { type: 'join', id: `p${++this.joins}`, hasAccount: this.dice.chance(0.7) };
  }

  private play(table: Table): Action | undefined {
    const { game, dice } = this;
    const { people, test } = table;
    if (people.size < this.company && dice.chance(0.3)) return this.join();
    if (people.size === 0) return undefined;
    const id = dice.pick([...people.keys()]);
    if (people.get(id)) return dice.chance(0.3) ? { type: 'back', id } : undefined;
    if (game.ready && dice.chance(this.count < 40 ? 0.4 : 0.1)) return { type: 'ready', id };
    // A turn's timer that ran out as often as anyone moved would end most matches early.
    const mayWait = !game.turnBased || test.bots.length > 0;
    if (!game.input || dice.chance(mayWait ? 0.3 : 0.02)) return undefined;
    const input = this.inputs.next(dice, id, this.style.isBlind ? undefined : test.viewFor(id));
    return input === undefined
      ? undefined
      : { type: 'input', id, input, ticksBehind: dice.between(0, 8) / 2 };
  }

  private disturb({ people, test }: Table): Action | undefined {
    const { game, dice, style } = this;
    const choices: Action[] = people.size < MOST_PEOPLE ? [this.join()] : [];
    const ids = [...people.keys()].slice(style.isBlind ? 1 : 0);
    if (ids.length > 0) {
      const id = dice.pick(ids);
      const isAway = people.get(id);
      choices.push({
        type: 'leave',
        id,
        reason: isAway ? 'timeout' : dice.pick(['left', 'left', 'removed'] as const),
      });
      choices.push({ type: isAway ? 'back' : 'away', id });
      if (game.nameChanged) choices.push({ type: 'rename', id });
    }
    if (style.isBlind) return choices.length > 0 ? dice.pick(choices) : undefined;
    choices.push({ type: 'handOver', pausedSeconds: dice.pick([0, 0, 0.4, 30]) });
    if (this.opening.options.match) return dice.pick(choices);
    if (game.bot && test.bots.length < MOST_BOTS) choices.push({ type: 'addBot' });
    if (test.bots.length > 0 && dice.chance(0.3))
      choices.push({ type: 'removeBot', id: dice.pick(test.bots) });
    if (game.hostStart) choices.push({ type: 'start' });
    if (game.configure) choices.push({ type: 'configure' });
    return dice.pick(choices);
  }
}
