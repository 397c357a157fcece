import type { Direction, Room, Snake } from '../../sdk/index.js';
import type { Actions } from '../actions.js';
import { nameInput, ownName } from '../own-name.js';
import type { Stage } from '../stage/stage.js';
import type { View } from '../stage/view.js';
import { saved } from '../storage.js';
import { explain, Feedback, field, form, hasCode } from '../ui/feedback.js';
import { showArenaCard } from './arena-card.js';
import { Card } from './card.js';
import { type Situation, showCountdown } from './card-parts.js';
import { Glance } from './glance.js';
import { isHost } from './host-controls.js';
import type { Invitation } from './invitation.js';
import { LifeScore } from './life-score.js';
import type { LookAhead } from './look-ahead.js';
import { MatchCard } from './match-card.js';
import { PauseCount } from './pause-count.js';
import { soundTick } from './tick-sounds.js';

/** One player's game in a room: it passes their wishes on, and keeps the stage and the card current. */
export class Play implements Situation {
  readonly card = new Card();
  readonly view: View;
  death: Situation['death'];
  readonly life = new LifeScore();
  nameForm: HTMLElement | undefined;
  isWaiting = false;
  private readonly matchCard = new MatchCard(this.card);
  private readonly count: PauseCount;
  private readonly glance = new Glance();
  private readonly nameFeedback = new Feedback();

  constructor(
    readonly room: Room,
    private readonly stage: Stage,
    readonly actions: Actions,
    readonly invitation: Invitation,
    private readonly lookAhead: LookAhead,
  ) {
    this.view = stage.view;
    this.count = new PauseCount(room, () => this.showCard());
    // Looking ahead would show a snake moving during the count.
    this.view.ownMotion = () => (this.count.seconds > 0 ? undefined : lookAhead.motion());
    if (!saved.name.get())
      this.nameForm = form('stack', this.start, field('Your name', nameInput()), this.nameFeedback.element);
    room.on('tick', () => this.follow());
    // It also comes after a resume, when the state has jumped.
    room.on('info', () => this.follow());
    room.on('status', () => {
      this.isWaiting = false;
    });
    room.on('refused', () => {
      this.isWaiting = false;
    });
    room.on('die', (death) => {
      this.death = death;
      this.isWaiting = false;
      this.showCard();
    });
  }

  readonly start = async (): Promise<void> => {
    const { room, view } = this;
    const { match, series } = room.state;
    // The winner's snake stays on the board until the next round.
    if (room.spectator || series || (view.isPlaying && match?.phase !== 'over')) return;
    try {
      if (this.nameForm && saved.name.get()) await this.rename();
    } catch (error) {
      return this.nameFeedback.show(explain(error));
    }
    this.nameForm = undefined;
    // No one should start blind.
    await this.stage.loaded;
    if (room.status === 'closed') return;
    this.isWaiting = !match && !view.isPlaying;
    room.ready();
    this.showCard();
  };

  readonly turn = (direction: Direction): void => {
    const { room, view, glance } = this;
    const own = view.timeline.snakes.get(room.playerId);
    if (!own) {
      const isWatching = room.spectator || room.state.match;
      if (isWatching) this.stage.followNext(direction === 'LEFT' || direction === 'UP' ? -1 : 1);
    } else if (room.status === 'connected') {
      room.change(direction);
      this.lookAhead.turned();
      const countMs = this.count.seconds * 1000;
      // During the count, each turn replaces the one before.
      if (countMs > 0) glance.direction = undefined;
      glance.press(direction, this.headingOf(own), performance.now() + countMs, view.timeline.tickMs);
      view.glance = glance.direction;
    }
  };

  /** Brings everything on the screen up to the room's newest state. */
  follow(): void {
    const { room, view, glance } = this;
    const { timeline } = view;
    view.wrap = !!room.info.wrap;
    timeline.tickMs = 1000 / room.info.tickRate;
    if (room.state !== timeline.state && this.stage.show(room.state)) soundTick(view);
    const own = timeline.snakes.get(room.playerId);
    glance.settle(own && this.headingOf(own), performance.now());
    view.glance = glance.direction;
    this.life.follow(own, !room.state.match);
    if (own) {
      this.isWaiting = false;
      this.nameForm = undefined;
    }
    if (own || room.state.match?.phase === 'countdown') this.death = undefined;
    this.death ??= room.state.deaths.find(({ id }) => id === room.playerId);
    this.showCard();
  }

  private async rename(): Promise<void> {
    const { room, actions } = this;
    try {
      await room.setProfile({ name: ownName() });
    } catch (error) {
      // Some servers take a name on joining only. A new seat would cost a host the role, though.
      if (!hasCode(error, 'forbidden') || isHost(room)) throw error;
      await actions.join(room.key, { ready: true });
    }
  }

  private headingOf(own: Snake): Direction {
    return this.view.ownMotion?.()?.facing ?? own.direction;
  }

  private showCard(): void {
    const { match } = this.room.state;
    const { seconds } = this.count;
    // An arena's card stays for one who has no snake, and may be typing a name into it.
    const isCounted = seconds > 0 && (match || this.view.isPlaying || this.room.spectator || this.isWaiting);
    if (isCounted) showCountdown(this.card, 'Get ready', Math.ceil(seconds));
    else if (match) this.matchCard.show(match, this);
    else showArenaCard(this.card, this);
  }
}
