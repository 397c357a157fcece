import { SnakepitError } from '../../../shared/errors.js';
import type { SavedSimulation } from '../../simulation/simulation.js';
import type { LiveRoom } from '../live-room.js';
import { restartFrames, sendViews, viewOf } from '../whole-states.js';
import { simulationOf } from './inspect.js';
import type { Match, Moment } from './match.js';
import { recast } from './recast.js';

/** An open room as the workbench directs it. Its pages show its present, or a moment of any match of its game. */
export class Stage {
  /** What the pages show in place of the present. */
  shown: { match: Match; tick: number } | undefined;
  /** What the room was like when the pages were last sent `shown`. */
  private sent: unknown[] = [];

  constructor(readonly live: LiveRoom) {}

  pause(): void {
    this.live.debugger.pauseFor('workbench');
    this.showPresent();
  }

  play(): void {
    if (this.shown) this.showPresent();
    this.live.debugger.goOnFrom('workbench');
  }

  step(): void {
    this.pause();
    this.live.debugger.step();
    this.showPresent();
  }

  showPresent(): void {
    this.shown = undefined;
    try {
      // A whole state also stops a page that predicts from running ahead.
      restartFrames(this.live.room);
    } catch (error) {
      if (!this.live.misfit) this.live.debugger.caught(error);
    }
  }

  show(match: Match, tick: number): void {
    this.live.debugger.pauseFor('workbench');
    this.shown = { match, tick };
    this.sent = [];
    this.keepShowing();
  }

  /** A page that comes back, a join and a saved rule all send the present. */
  keepShowing(): void {
    const { room, rules } = this.live;
    const now = [room.members.subscribers, room.loop.simulation.tick, room.loop.simulation.state, rules];
    const isSame = (index: number): boolean => now[index] === this.sent[index];
    const [isSameAudience, isUpToDate] = [isSame(0), [...now.keys()].every(isSame)];
    this.sent = now;
    // A page that has come back may draw nothing before a tick.
    if (!this.shown && !isSameAudience && this.live.debugger.isPaused) this.showPresent();
    if (!this.shown || isUpToDate) return;
    const { game, ticks, players } = this.cast(this.shown.match.at(this.shown.tick));
    try {
      const past = simulationOf(game, ticks.at(-1) as SavedSimulation);
      // One who had yet to join watches.
      sendViews(room, (seat) => viewOf(past, players.some(({ id }) => id === seat.id) ? seat.id : null));
    } catch {
      // The inspector shows what the view throws.
    }
  }

  /** Makes what the pages show the room's present. */
  goOn(): void {
    if (!this.shown) return;
    const moment = this.cast(this.shown.match.at(this.shown.tick));
    const saved = moment.ticks.at(-1) as SavedSimulation;
    if (saved.ending)
      throw new SnakepitError('bad-request', 'The game is over at this tick. Step back first.');
    this.shown = undefined;
    this.live.goOnFrom({ saved, wakeIn: moment.wakeIn }, moment.game, moment.players);
  }

  private cast(moment: Moment): Moment {
    return recast(moment, this.live.room.members.seats);
  }
}
