import type { Member } from '../../../sdk/index.js';
import { swatch } from '../../stage/swatch.js';
import { button } from '../../ui/buttons.js';
import { type Child, h, playerName, setText } from '../../ui/dom.js';
import { every } from '../../ui/every.js';
import { Feedback } from '../../ui/feedback.js';
import { arrangeSteadily } from '../../ui/stray-clicks.js';
import { isHost } from '../host-controls.js';
import { personOf } from '../mutes.js';
import type { RoomParts } from '../room-parts.js';
import { openBanDialog } from './ban-dialog.js';

/** No event tells of spectators, so the host's list asks. */
const REFRESH_MS = 2000;

const mark = (isTrue: boolean, text: string): Child => isTrue && h('span', { class: 'mark' }, text);

function showMuted(row: HTMLElement, name: string, isMuted: boolean): void {
  const mute = row.querySelector('.mute') as HTMLElement;
  const verb = isMuted ? 'Unmute' : 'Mute';
  setText(mute, verb);
  mute.ariaLabel = `${verb} ${name}`;
  mute.classList.toggle('is-on', isMuted);
}

/** The other members, with what this one may do about each. Only the host is told of spectators. */
export class MemberList {
  readonly element: HTMLElement;
  private readonly heading = h('h3');
  private readonly list = h('ul', { class: 'roster members', 'aria-label': 'Other members' });
  private readonly nobody = h('li', { class: 'muted' }, 'No one else is here yet.');
  private readonly feedback = new Feedback();
  /** By all that a row shows, so that a row is replaced only when it changes. */
  private rows = new Map<string, HTMLElement>();
  private hostsList: Member[] = [];

  constructor(
    private readonly parts: RoomParts,
    private readonly onBanned: () => unknown,
    signal: AbortSignal,
  ) {
    this.element = h('section', { class: 'stack' }, this.heading, this.list, this.feedback.element);
    for (const event of ['playerJoined', 'playerLeft', 'playerUpdated', 'info'] as const) {
      signal.addEventListener(
        'abort',
        parts.room.on(event, () => this.show()),
      );
    }
    parts.mutes.addEventListener('change', () => this.show(), { signal });
    this.show();
    every(REFRESH_MS, signal, this.refresh);
  }

  private readonly refresh = async (): Promise<void> => {
    const { room } = this.parts;
    // A failure means a lost link or a lost role, both of which are told elsewhere.
    this.hostsList = isHost(room) ? await room.members().catch(() => this.hostsList) : [];
    this.show();
  };

  private members(): Member[] {
    const { room, mutes } = this.parts;
    const away = new Set(this.hostsList.flatMap((member) => (member.away ? member.id : [])));
    const players = Array.from(room.players.values(), ({ id, name, firstId }) => ({
      id,
      firstId,
      name,
      spectator: false,
      away: away.has(id),
    }));
    const spectators = this.hostsList.filter(({ id, spectator }) => spectator && id !== room.playerId);
    // They are listed so that they can be unmuted.
    const present = new Set(players.map(personOf));
    const muted = [...mutes.members].flatMap(([id, name]) =>
      isHost(room) || present.has(id) ? [] : { id, name, spectator: false, away: false },
    );
    return [...players, ...spectators, ...muted];
  }

  private show(): void {
    const { room, view, mutes } = this.parts;
    const members = this.members();
    const { host } = room.info;
    this.rows = new Map(
      members.map((member) => {
        const identity = JSON.stringify([member, host, view.profiles.get(member.id)?.color]);
        const row = this.rows.get(identity) ?? this.row(member);
        showMuted(row, member.name, mutes.members.has(personOf(member)));
        return [identity, row];
      }),
    );
    arrangeSteadily(this.list, members.length > 0 ? [...this.rows.values()] : [this.nobody]);
    setText(this.heading, isHost(room) ? 'Other players and spectators' : 'Other players');
  }

  private row(member: Member): HTMLElement {
    const { id, name, spectator, away } = member;
    const { room, view, mutes } = this.parts;
    const action = (className: string, text: string, label: string, act: () => unknown): HTMLElement => {
      const element = button(`tool ${className}`, act, text);
      element.ariaLabel = label;
      return element;
    };
    const attempt = (command: () => Promise<void>) => () =>
      this.feedback.attempt(() => command().then(this.refresh));
    const hostsActions = () => [
      !spectator &&
        action(
          '',
          'Make host',
          `Make host: ${name}`,
          attempt(() => room.makeHost(id)),
        ),
      action(
        '',
        'Remove',
        `Remove ${name}`,
        attempt(() => room.kick(id)),
      ),
      action('danger', 'Ban', `Ban ${name}`, () =>
        openBanDialog(room, id, name, () => Promise.all([this.refresh(), this.onBanned()])),
      ),
    ];
    return h(
      'li',
      { class: 'row' },
      h(
        'span',
        { class: 'who grow' },
        room.players.has(id) && swatch(view.skins.of(id)),
        playerName(name),
        mark(id === room.info.host, 'host'),
        mark(spectator, 'watching'),
        mark(away, 'away'),
      ),
      h(
        'span',
        { class: 'member-actions' },
        action('mute', 'Mute', `Mute ${name}`, () => mutes.toggle(personOf(member), name)),
        ...(isHost(room) ? hostsActions() : []),
      ),
    );
  }
}
