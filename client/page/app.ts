import { type Client, type Room, type RoomOptions, SnakepitError } from '../sdk/index.js';
import type { Actions, Entrance, Setback } from './actions.js';
import { type CarriedAccount, presentPlace } from './address.js';
import { setAddress } from './address-bar.js';
import { Connection } from './connection.js';
import { onKeyHiding } from './hidden-key.js';
import { failToLoad } from './http.js';
import { lobbyScreen } from './lobby/lobby-screen.js';
import { reasonFor, shutOutScreen } from './lobby/shut-out-screen.js';
import { ownName } from './own-name.js';
import type { Queue } from './queues.js';
import { warnBeforeLeaving } from './ranked/leaving.js';
import { keepOutcome, keptOutcome, type Outcome } from './ranked/outcome.js';
import { isAtStake } from './ranked/stake.js';
import { rememberSeat, resumeOrTakeSeat, takeSeat } from './seat.js';
import { saved } from './storage.js';
import { closeDialogs } from './ui/dialog.js';
import { h } from './ui/dom.js';
import { hasCode, isShutOut } from './ui/feedback.js';
import { toast } from './ui/toast.js';

/** A moment to see the last crash before the result covers it. */
const LAST_LOOK_MS = 1200;
const MISSED_MATCH = 'You were away for too long, so the match went on without you.';

/** Shows the lobby, a search, a room, a result or a replay, and keeps the address bar in step. */
export class App implements Actions {
  readonly connection = new Connection();
  private room: Room | undefined;
  private screen = new AbortController();

  constructor(private readonly root: HTMLElement) {}

  /** Goes where the address says: at the start, and on Back and Forward. */
  async followAddress(): Promise<void> {
    const present = this.room;
    if (present && isAtStake(present)) {
      setAddress({ room: present.key });
      closeDialogs();
      return warnBeforeLeaving(present, () => this.leave());
    }
    const { room, spectate = false, replay, queue } = presentPlace();
    this.giveUpSeat();
    if (!room && !replay && !queue) return this.showLobby();
    if (room) setAddress({ room, spectate });
    const waiting = this.showWaiting();
    try {
      if (room) await this.enter((client) => resumeOrTakeSeat(client, room, spectate));
      else if (replay) await this.showReplay(replay);
      else if (queue) await this.search(queue);
    } catch (error) {
      if (waiting.aborted) return;
      const outcome = keptOutcome(room);
      if (outcome) return this.showResult(outcome);
      if (isShutOut(error) && room === saved.matchKey.get())
        return this.leave({ error: new Error(MISSED_MATCH) });
      // The link stays while the room is locked, so that a reload tries it again.
      if (!hasCode(error, 'room-locked')) setAddress({});
      this.showLobby({ error, key: room, spectate });
    }
  }

  /** For a link from "Play on another device". */
  async receiveAccount(carried: CarriedAccount): Promise<void> {
    // One who is in a room stays there until the account is replaced.
    if (!this.room) this.leave();
    try {
      (await import('./profile/index.js').catch(failToLoad)).receiveAccount(carried, this);
    } catch (error) {
      this.leave({ error });
    }
  }

  quickPlay(): Promise<void> {
    return this.enter((client) => client.quickPlay({ name: ownName() }));
  }

  create(options: RoomOptions): Promise<void> {
    return this.enter((client) => client.create(options, { name: ownName() }));
  }

  join(key: string, { spectate = false, ready }: Entrance = {}): Promise<void> {
    return this.enter((client) => takeSeat(client, key, spectate), ready);
  }

  async search(queue: Queue): Promise<void> {
    const from = this.screen.signal;
    const { searchScreen } = await import('./ranked/index.js').catch(failToLoad);
    if (from.aborted) return;
    this.giveUpSeat();
    setAddress({ queue });
    this.show((signal) => searchScreen(queue, this, signal));
  }

  async openReplayFile(file: File): Promise<void> {
    await this.showReplay(file);
    setAddress({});
  }

  leave(setback?: Setback): void {
    this.giveUpSeat();
    setAddress({});
    this.showLobby(setback);
  }

  leaveMatch(): void {
    const party = saved.partyKey.get();
    this.giveUpSeat();
    setAddress({ room: party });
    this.followAddress();
  }

  async enter(join: (client: Client) => Promise<Room>, ready = false): Promise<void> {
    const from = this.screen.signal;
    const { roomScreen } = await import('./room/room-screen.js').catch(failToLoad);
    const room = await this.connection.join(join);
    if (room === this.room) return closeDialogs();
    // A search that was cancelled too late has its match, and to leave that would lose it.
    if (from.aborted && (this.room || !room.info.match)) return room.leave();
    if (room.info.game !== 'snake') {
      room.leave();
      const message = `That room belongs to another game (“${room.info.game}”). This page plays only snake.`;
      return this.leave({ error: new Error(message) });
    }
    // The room before may be on another connection, and then this join has not left it.
    this.room?.leave();
    this.room = room;
    saved.searchStart.set(undefined);
    if (!room.info.match) saved.partyKey.set(undefined);
    const stopFollowing = room.on('removed', ({ code, message }) => {
      if (code === 'kicked' || code === 'banned') saved.seatToken.set(undefined);
      // The link was down for longer than a seat waits, or the token ran out; the room may still be there.
      if (['bad-resume', 'no-such-room', 'unauthorized'].includes(code)) this.followAddress();
      else if (room.info.match && saved.partyKey.get()) {
        toast(message);
        this.leaveMatch();
      } else this.leave({ error: new SnakepitError(code, message) });
    });
    const signal = this.show((signal) => roomScreen(room, this, signal, ready));
    this.followKey(room, signal);
    if (!room.info.match) return;
    const firstTick = room.state.tick;
    room.on('ended', (result) => {
      stopFollowing();
      const outcome = keepOutcome(room, result);
      // After a reload there is nothing to look at.
      const waitMs = room.state.tick === firstTick ? 0 : LAST_LOOK_MS;
      setTimeout(() => signal.aborted || this.showResult(outcome, room), waitMs);
    });
  }

  private async showResult(outcome: Outcome, room?: Room): Promise<void> {
    const from = this.screen.signal;
    try {
      const { resultScreen } = await import('./ranked/index.js').catch(failToLoad);
      if (!from.aborted) this.show((signal) => resultScreen(outcome, room, this, signal));
    } catch (error) {
      if (!from.aborted) this.leave({ error });
    }
  }

  private showWaiting(): AbortSignal {
    return this.show(() => h('main', { class: 'waiting' }, h('p', { role: 'status' }, 'One moment…')));
  }

  /** Keeps the address and what is stored in step with the room's key, which the host may change. */
  private followKey(room: Room, signal: AbortSignal): void {
    const update = (): void => {
      rememberSeat(room);
      setAddress({ room: room.key, spectate: room.spectator });
    };
    signal.addEventListener('abort', room.on('info', update));
    onKeyHiding(update, signal);
    update();
  }

  private giveUpSeat(): void {
    if (!this.room) return;
    if (this.room.status !== 'closed') saved.seatToken.set(undefined);
    this.room.leave();
    this.room = undefined;
  }

  private async showReplay(source: string | File): Promise<void> {
    const from = this.screen.signal;
    const { loadReplay, replayScreen } = await import('./replay/index.js').catch(failToLoad);
    const loaded = await loadReplay(source);
    if (!from.aborted) this.show((signal) => replayScreen(loaded, this, signal));
  }

  private showLobby(setback?: Setback): void {
    for (const each of [saved.call, saved.partyKey, saved.searchStart]) each.set(undefined);
    const reason = reasonFor(setback?.error);
    this.show((signal) =>
      setback && reason ? shutOutScreen(this, reason, setback) : lobbyScreen(this, signal, setback),
    );
  }

  /** The signal ends with the screen. */
  private show(build: (signal: AbortSignal) => HTMLElement): AbortSignal {
    this.screen.abort();
    this.screen = new AbortController();
    closeDialogs();
    this.root.replaceChildren(build(this.screen.signal));
    return this.screen.signal;
  }
}
