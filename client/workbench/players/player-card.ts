import type { MatchLook } from '../../../shared/dev-types.js';
import { button } from '../../admin/widgets.js';
import { h, setText, svg } from '../../page/ui/dom.js';
import { guideJoins, type Seated } from './joins.js';
import { Link, type PageWindow } from './link.js';
import { storageUnder } from './storage.js';

const RELOAD = 'M20 12a8 8 0 1 1-2.5-5.8L20 9m0-5v5h-5';
const MOST_MS = { delay: 2000, jitter: 500 };

export interface Table {
  /** The key of the open room that the workbench shows, as soon as there is one. */
  key(): Promise<string>;
  seated(card: PlayerCard): void;
}

/** The programmer's page as one player, with a storage and a link of its own. */
export class PlayerCard {
  readonly element: HTMLElement;
  seat: Seated | undefined;
  private readonly link = new Link();
  private readonly frame: HTMLIFrameElement;
  private readonly name = h('bdi', { class: 'muted grow' });
  private readonly tag = h('span', { class: 'tag' });
  private readonly bring = button('Bring here', 'tool', () => this.leadToTable());
  private readonly storages: Record<'localStorage' | 'sessionStorage', Storage>;
  private isLed: boolean;

  constructor(
    private readonly title: string,
    private readonly isSpectator: boolean,
    private readonly table: Table,
  ) {
    const prefix = `snakepit.workbench ${title}: `;
    this.storages = {
      localStorage: storageUnder(prefix, localStorage),
      sessionStorage: storageUnder(prefix, sessionStorage),
    };
    this.isLed = isSpectator;
    this.frame = h('iframe', { title, allow: 'autoplay; microphone; gamepad; fullscreen' });
    // The Vite plugin's first line in the page calls this.
    Object.assign(this.frame, { snakepitPrepare: (page: PageWindow) => this.prepare(page) });
    this.bring.title = 'Seat this player in the room that is shown';
    const reload = button('', 'tool icon-only', () => this.reload());
    Object.assign(reload, { title: 'Reload', ariaLabel: 'Reload' }).append(svg('0 0 24 24', 'icon', RELOAD));
    const cut = button('Cut', 'tool', () => {
      const isCut = this.element.classList.toggle('is-cut');
      cut.ariaPressed = String(isCut);
      this.link.setCut(isCut);
    });
    Object.assign(cut, { title: 'Cut the link', ariaPressed: 'false' });
    this.element = h(
      'section',
      { class: 'panel card', 'aria-label': title },
      h('header', { class: 'row' }, h('h2', {}, title), this.name, this.tag, this.bring, reload),
      h('div', { class: 'screen' }, this.frame),
      h('footer', { class: 'row' }, this.field('Delay', 'delay'), this.field('Jitter', 'jitter'), cut),
    );
  }

  load(address: string): void {
    this.isLed = this.isSpectator;
    this.seat = undefined;
    const isSamePage = this.frame.src.split('#')[0] === new URL(address, location.href).href.split('#')[0];
    this.frame.src = address;
    // To another fragment, a browser only scrolls.
    if (isSamePage && address.includes('#')) setTimeout(() => this.reload());
  }

  leadToTable(): void {
    this.reload();
    this.isLed = true;
  }

  remove(): void {
    this.element.remove();
    this.storages.sessionStorage.clear();
  }

  show(match: MatchLook | undefined): void {
    const { seat, isSpectator } = this;
    const isOpen = match?.kind === 'open';
    const isHere = !!seat && seat.roomId === match?.id;
    const player = isHere ? match.players.find(({ id }) => id === seat.playerId) : undefined;
    setText(this.name, player && player.name !== this.title ? player.name : '');
    setText(this.tag, player?.isAway ? 'away' : seat ? '' : 'in no room');
    this.tag.classList.toggle('away', !!player?.isAway);
    this.bring.hidden = !isOpen || isHere || !seat || isSpectator;
  }

  private reload(): void {
    this.isLed = this.isSpectator;
    this.seat = undefined;
    this.frame.contentWindow?.location.reload();
  }

  private prepare(page: PageWindow): void {
    const { title, isSpectator, table } = this;
    for (const [name, value] of Object.entries(this.storages))
      Object.defineProperty(page, name, { value, configurable: true });
    for (const type of ['focus', 'blur'])
      page.addEventListener(type, () => this.element.classList.toggle('has-keys', type === 'focus'));
    const guide = guideJoins({
      name: title,
      isSpectator,
      destination: () => (this.isLed ? table.key() : undefined),
      seated: (seat) => {
        this.seat = seat;
        this.isLed = isSpectator;
        table.seated(this);
      },
    });
    this.link.install(page, guide);
  }

  private field(label: string, name: keyof typeof MOST_MS): HTMLElement {
    const input = h('input', { type: 'number', min: 0, max: MOST_MS[name], step: 10, value: 0 });
    input.addEventListener('input', () => {
      this.link[name] = Math.min(MOST_MS[name], Math.max(0, input.valueAsNumber || 0));
      input.classList.toggle('is-set', this.link[name] > 0);
    });
    input.addEventListener('change', () => {
      input.valueAsNumber = this.link[name];
    });
    const title =
      name === 'delay' ? 'The round trip, in milliseconds' : 'Milliseconds more or less, each way';
    return h('label', { title }, label, input, h('span', {}, 'ms'));
  }
}
