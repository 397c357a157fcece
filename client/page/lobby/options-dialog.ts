import type { RoomOptions, ServerInfo } from '../../sdk/index.js';
import { hideKeyField } from '../hidden-key.js';
import { openDialog } from '../ui/dialog.js';
import { h } from '../ui/dom.js';
import { Feedback, form } from '../ui/feedback.js';
import {
  checkField,
  modeField,
  numberField,
  selectField,
  teamsField,
  webhookBotsField,
} from './option-fields.js';

const OPEN_BOARD = { width: 48, height: 32, startLength: 4, tickRate: 10 };
/** Slower than the server's default, since a person has only eleven cells in which to react. */
const SMALL_BOARD = { width: 11, height: 11, startLength: 3, tickRate: 5 };
const MODE_DEPENDENT = ['width', 'height', 'startLength', 'tickRate'] as const;

const suggestionsFor = (mode: unknown) => (mode === 'battlesnake' ? SMALL_BOARD : OPEN_BOARD);

export const NEW_ROOM: RoomOptions = {
  mode: 'arena',
  maxPlayers: 16,
  bots: 0,
  botLevel: 'medium',
  ...OPEN_BOARD,
};

interface OptionsDialog {
  title: string;
  submitLabel: string;
  present: RoomOptions;
  server: ServerInfo;
  /** Gets the options that differ from `present`. */
  submit(changes: RoomOptions): Promise<void>;
}

export function openOptionsDialog({
  title,
  submitLabel,
  present,
  server,
  submit,
}: OptionsDialog): HTMLDialogElement {
  const mode = modeField(present.mode);
  const fields = {
    mode,
    bots: numberField('Bots', present.bots, 0, server.maxBots),
    botLevel: selectField('Bot strength', { easy: 'Easy', medium: 'Medium', hard: 'Hard' }, present.botLevel),

    width: numberField('Width', present.width, 5, 512),
    height: numberField('Height', present.height, 5, 512),
    maxPlayers: numberField('Most players', present.maxPlayers, 1, 1000),
    tickRate: numberField('Moves a second', present.tickRate, 1, 60),
    startLength: numberField('Start length', present.startLength, 2, 100),
    food: numberField('Food', present.food, 0),
    teams: teamsField(present.teams, mode),
    wrap: checkField('Edges wrap around', present.wrap),
    public: checkField('List in the lobby', present.public),
    lasting: checkField('Keep the link for another day', present.lasting === true),
    webhookBots: webhookBotsField(server.webhookBots, present.webhookBots),
  };
  const { mode: _, wrap, public: listed, lasting, webhookBots, ...sized } = fields;
  const isNew = present === NEW_ROOM;
  // These can't be changed once the room exists.
  listed.element.hidden = !isNew;
  lasting.element.hidden = !isNew || !server.lasting;
  const snapshot = () => new Map(Object.entries(fields).map(([name, { read }]) => [name, read()]));
  const atFirst = snapshot();

  let suggested = suggestionsFor(present.mode);
  mode.element.addEventListener('change', () => {
    const next = suggestionsFor(mode.read());
    for (const name of MODE_DEPENDENT) {
      if (fields[name].read() === suggested[name]) fields[name].input.value = String(next[name]);
    }
    suggested = next;
  });

  const changes = (): RoomOptions => {
    // A new mode brings its own defaults on the server, so what the form shows must be spelled out.
    const always: readonly string[] = mode.read() === present.mode ? [] : MODE_DEPENDENT;
    const differs = ([name, value]: [string, unknown]) => String(value) !== String(atFirst.get(name));
    return Object.fromEntries([...snapshot()].filter((entry) => differs(entry) || always.includes(entry[0])));
  };

  // The server's refusal starts with the option's name in code; the player knows it by its label.
  const pointOut = (error: Error): never => {
    const [, name, problem] = /^(\w+): (.*)/.exec(error.message) ?? [];
    const culprit = Object.entries(sized).find(([known]) => known === name)?.[1];
    if (!culprit || !('input' in culprit)) throw error;
    culprit.input.focus();
    throw new Error(`${culprit.label}: ${problem}`);
  };

  const feedback = new Feedback();
  const dialog = openDialog(
    title,
    form(
      'stack',
      () => feedback.attempt(() => submit(changes()).then(() => dialog.close(), pointOut)),
      mode.element,
      h('div', { class: 'option-grid' }, ...Object.values(sized).map(({ element }) => element)),
      h('div', { class: 'checks' }, wrap.element, listed.element, lasting.element, isNew && hideKeyField()),
      webhookBots.element,
      feedback.element,
      h('button', { class: 'button primary' }, submitLabel),
    ),
  );
  dialog.classList.add('wide');
  mode.element.querySelector<HTMLElement>(':checked')?.focus();
  return dialog;
}
