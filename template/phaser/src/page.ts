import { colorOf, showField } from './field.js';
import { connected, type Room, takeSeat } from './seat.js';

const HELP = 'Run for the coins, with the arrow keys or by pressing on the field.';

const element = (id: string) => document.getElementById(id) as HTMLElement;

/** A player's name goes in as text, never as HTML. */
function make(tag: string, properties: object, ...children: (Node | string)[]) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Only if it has changed, since a screen reader speaks each notice. */
function write(id: string, text: string) {
  if (element(id).textContent !== text) element(id).textContent = text;
}

function showFailure({ message }: { message: string }) {
  write('notice', message);
  Object.assign(element('again'), { hidden: false, onclick: () => location.reload() });
}

function showScores({ state, playerId }: Room) {
  const items = state.players
    .toSorted((a, b) => b.score - a.score)
    .map(({ id, name, score, hue }) =>
      make(
        'li',
        { style: `--color: #${colorOf(hue).color.toString(16)}` },
        `${id === playerId ? 'You' : name}: ${score}`,
      ),
    );
  element('scores').replaceChildren(...items);
  write('clock', `${state.secondsLeft} s`);
  write('notice', state.lastWinner ? `${state.lastWinner} won the last round.` : HELP);
}

async function showLeaderboard(room: Room) {
  const client = await connected;
  const board = await client.leaderboard({ game: room.info.game, board: 'best' }).catch(() => undefined);
  const items = board?.entries.map(({ rank, account, name, value }) =>
    make(
      'li',
      { value: rank, ariaCurrent: account === client.account?.id },
      `${name} `,
      make('b', {}, `${value}`),
    ),
  );
  if (items) element('board').replaceChildren(...items);
  if (room.status !== 'closed') setTimeout(showLeaderboard, 5000, room);
}

function play(room: Room) {
  showField(room);
  showLeaderboard(room);
  room.on('tick', () => showScores(room));
  // The SDK reconnects by itself, through a deploy too.
  room.on(
    'status',
    (status) => status !== 'closed' && write('notice', status === 'connected' ? HELP : 'Reconnecting…'),
  );
  room.on('removed', showFailure);

  const name = element('name') as HTMLInputElement;
  name.value = room.profile?.name ?? '';
  name.onchange = async () => {
    await room.setProfile({ name: name.value }).catch(() => {});
    name.value = room.profile?.name ?? '';
  };
}

takeSeat('coins').then(play, showFailure);
