import { connect } from 'snakepit/client';
// Only the type: the rules stay on the server.
import type { game } from './game.js';

const canvas = document.querySelector('canvas') as HTMLCanvasElement;
const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
const scores = document.querySelector('ol') as HTMLElement;
const notice = document.querySelector('p') as HTMLElement;

const HELP = 'Steer with the arrow keys, or by pressing on the field. Open another tab for a rival.';
/** The canvas's pixels for each unit of the game. */
const SCALE = 2;

const room = await connect()
  .then((client) => client.quickPlay<typeof game>({ game: 'coins' }))
  .catch((error) => {
    notice.textContent = error.message;
    throw error;
  });
notice.textContent = HELP;
room.on('status', (status) => {
  if (status !== 'closed') notice.textContent = status === 'connected' ? HELP : 'Reconnecting…';
});
room.on('removed', ({ message }) => {
  notice.textContent = message;
});
// Without this, the seat would be held for a while, in case the link came back.
addEventListener('pagehide', () => room.leave());

const held = new Set<string>();
function steerByKeys() {
  const axis = (less: string, more: string) => Number(held.has(more)) - Number(held.has(less));
  room.input({ dx: axis('ArrowLeft', 'ArrowRight'), dy: axis('ArrowUp', 'ArrowDown') });
}
for (const type of ['keydown', 'keyup'] as const) {
  addEventListener(type, ({ code, repeat }) => {
    held[type === 'keydown' ? 'add' : 'delete'](code);
    if (!repeat) steerByKeys();
  });
}
addEventListener('blur', () => {
  held.clear();
  steerByKeys();
});

function steerByPointer({ buttons, offsetX, offsetY }: PointerEvent) {
  const { players, width } = room.state;
  const me = players.find(({ id }) => id === room.playerId);
  if (!buttons || !me) return;
  const unit = canvas.clientWidth / width;
  const angle = Math.atan2(offsetY / unit - me.y, offsetX / unit - me.x);
  room.input({ dx: Math.cos(angle), dy: Math.sin(angle) });
}
canvas.addEventListener('pointerdown', steerByPointer);
canvas.addEventListener('pointermove', steerByPointer);
addEventListener('pointerup', steerByKeys);

const colorOf = (hue: number) => `hsl(${hue} 85% 70%)`;

room.on('tick', ({ players }) => {
  const ranking = players.toSorted((a, b) => b.score - a.score);
  const items = ranking.map(({ id, name, score, hue }) => {
    const item = document.createElement('li');
    item.textContent = `${id === room.playerId ? 'You' : name}: ${score}`;
    item.style.background = colorOf(hue);
    return item;
  });
  scores.replaceChildren(...items);
});

canvas.width = room.state.width * SCALE;
canvas.height = room.state.height * SCALE;
pen.scale(SCALE, SCALE);
pen.font = '600 14px system-ui, sans-serif';
pen.textAlign = 'center';

function disc(x: number, y: number, radius: number, color: string) {
  pen.fillStyle = color;
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
}

function draw() {
  // Between the last two ticks, so that motion is smooth at any frame rate.
  const { width, height, coins, players } = room.smooth();
  pen.clearRect(0, 0, width, height);
  for (const { x, y } of coins) {
    disc(x, y, 9, '#d99a1c');
    disc(x, y, 6.5, '#ffd166');
  }
  for (const { id, name, hue, x, y, dx, dy } of players) {
    disc(x, y, 18, colorOf(hue));
    pen.fillText(id === room.playerId ? 'You' : name, x, y - 26);
    for (const side of [-6, 6]) disc(x + side + dx * 5, y - 3 + dy * 5, 3, '#0b1020');
  }
  requestAnimationFrame(draw);
}
draw();
