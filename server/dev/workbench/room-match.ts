import type { MatchName } from '../../../shared/dev-types.js';
import type { Journal } from '../../journal/format.js';
import { hideSecrets } from '../../journal/secrets.js';
import type { LiveRoom } from '../live-room.js';
import type { TickLog } from '../tick-log.js';
import type { Match, Moment } from './match.js';

import { cutAt, momentAt } from './past.js';

const NOT_AS_PLAYED =
  'This is not quite what was played: the game reads a clock, Math.random or a variable outside its state.';

/** A room's last minutes. */
export class RoomMatch implements Match {
  /** A game that isn't deterministic must not have another past at each look. */
  private past: { tick: number; loads: number; moment: Moment } | undefined;

  constructor(private readonly live: LiveRoom) {}

  get name(): MatchName {
    const { id, isOpen, common, access } = this.live.room;
    return { id, kind: isOpen ? 'open' : 'closed', game: common.game, label: access.joinKey };
  }

  get tickRate(): number {
    return this.live.room.common.tickRate;
  }

  get first(): number {
    return this.live.debugger.history.first;
  }

  get last(): number {
    return this.live.room.loop.simulation.tick;
  }

  get log(): TickLog {
    return this.live.debugger.watcher.log;
  }

  at(tick: number): Moment {
    const { room, rules, debugger: debug } = this.live;
    const { history, watcher, arrivals } = debug;
    if (tick >= this.last)
      return {
        game: rules,
        ticks: watcher.look(),
        wakeIn: room.loop.clock.wakeIn,
        players: arrivals.players,
      };
    if (this.past?.tick === tick && this.past.loads === history.loads) return this.past.moment;
    const { warning, ...moment } = momentAt(history.around(tick), tick);
    this.past = {
      tick,
      loads: history.loads,
      moment: { ...moment, warning: warning && `${NOT_AS_PLAYED} ${warning}` },
    };
    return this.past.moment;
  }

  journalTo(tick: number): Journal {
    const { history, thrown } = this.live.debugger;
    const failed = thrown && tick >= this.last ? history.failed : undefined;
    const played = failed ?? history.around(tick);
    return hideSecrets(failed?.journal ?? cutAt(played, tick), played.game);
  }
}
