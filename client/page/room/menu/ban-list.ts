import type { Ban, Room } from '../../../sdk/index.js';
import { button } from '../../ui/buttons.js';
import { h, playerName } from '../../ui/dom.js';
import { Feedback } from '../../ui/feedback.js';
import { arrangeSteadily } from '../../ui/stray-clicks.js';
import { isHost } from '../host-controls.js';

/** For the host: who is banned, and a way to let each back. Hidden while no one is. */
export class BanList {
  private readonly list = h('ul', { class: 'roster members', 'aria-label': 'Bans' });
  private readonly feedback = new Feedback();
  readonly element = h(
    'section',
    { class: 'stack', hidden: true },
    h('h3', {}, 'Banned'),
    this.list,
    this.feedback.element,
  );
  private rows = new Map<string, HTMLElement>();

  constructor(
    private readonly room: Room,
    signal: AbortSignal,
  ) {
    signal.addEventListener('abort', room.on('info', this.refresh));
    this.refresh();
  }

  readonly refresh = async (): Promise<void> => {
    // A failure means a lost link or a lost role, both of which are told elsewhere.
    const bans = isHost(this.room) ? await this.room.bans().catch(() => undefined) : [];
    if (!bans) return;
    this.rows = new Map(
      bans.toReversed().map((ban) => {
        const identity = JSON.stringify(ban);
        return [identity, this.rows.get(identity) ?? this.row(ban)];
      }),
    );
    arrangeSteadily(this.list, [...this.rows.values()]);
    this.element.hidden = bans.length === 0;
  };

  private row({ id, name, byAddress }: Ban): HTMLElement {
    const unban = () => this.feedback.attempt(() => this.room.unban(id).then(this.refresh));
    const lift = button('tool', unban, 'Lift');
    lift.ariaLabel = `Lift the ban on ${name}`;
    return h(
      'li',
      { class: 'row' },
      h(
        'span',
        { class: 'who grow' },
        playerName(name),
        byAddress && h('span', { class: 'mark' }, 'and address'),
      ),
      h('span', { class: 'member-actions' }, lift),
    );
  }
}
