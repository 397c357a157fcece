// What the example pages share: a seat that survives a reload, notices of what went wrong, and thumbsticks.

export const $ = (selector) => document.querySelector(selector);

export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Writes the page's status line. A screen reader reads out each change, so the same text is left alone. */
export function say(text) {
  if ($('[role=status]').textContent !== text) $('[role=status]').textContent = text;
}

const STYLE = `
  #notice { position: fixed; z-index: 9; inset: 8px 8px auto; width: fit-content; max-width: 560px; margin: auto; padding: 10px 16px;
    border-radius: 12px; background: #ffe9b8; color: #2b2104; font: 16px/1.4 system-ui, sans-serif; text-align: center;
    overflow-wrap: anywhere; box-shadow: 0 4px 18px #0008; }
  #notice:empty, .stick:not([style]) { display: none; }
  #notice a { display: inline-block; padding: 10px; color: inherit; font-weight: 700; }
  .stick { position: fixed; width: 90px; height: 90px; translate: -50% -50%; border: 2px solid #fff5; border-radius: 50%; pointer-events: none;
    background: radial-gradient(circle at var(--knob), #fff8 18px, #fff1 19px); }`;
const notice = make('div', { id: 'notice', role: 'alert' });
document.body.append(make('style', {}, STYLE), notice);

/** Shows a notice over the page. With no text, takes it away. */
export const warn = (...parts) => notice.replaceChildren(...parts);

function giveUp({ code, message }) {
  const again = make('a', { href: location.href }, 'Try again');
  const isGone = ['no-such-room', 'room-closed', 'banned', 'wrong-game'].includes(code);
  say('');
  warn(make('div', {}, message), isGone ? '' : again, make('a', { href: location.pathname }, 'New game'));
}

/** What this tab keeps over a reload. Where storage is blocked, it keeps nothing. */
export const kept = {
  get(name) {
    try {
      return JSON.parse(sessionStorage.getItem(`${location.pathname} ${name}`));
    } catch {
      return null;
    }
  },
  set(name, value) {
    try {
      sessionStorage.setItem(`${location.pathname} ${name}`, JSON.stringify(value));
    } catch {}
  },
};

/** Keeps this seat for a reload, makes the page's address an invitation, and tells of a lost link or seat. */
export function sit(room) {
  const query = new URLSearchParams(location.search);
  query.set('room', room.key);
  history.replaceState(null, '', `?${query}`);
  kept.set('seat', { key: room.key, token: room.resumeToken });
  room.on('status', (status) =>
    warn(...(status === 'reconnecting' ? ['The link is down. Reconnecting…'] : [])),
  );
  const stopWatching = room.on('removed', giveUp);
  // After an ending, the page tells the result instead.
  room.on('ended', stopWatching);
  return room;
}

/**
 * Connects, and gives `play` a room: this tab's seat, or the room in the page's address, or else what `find` gives.
 * `options` are those of `Snakepit.connect`.
 */
export async function enter({ game, find, join = (client, key) => client.join(key), play, ...options }) {
  try {
    const client = await Snakepit.connect('.', options);
    const key = new URLSearchParams(location.search).get('room');
    const seat = kept.get('seat');
    const joinAnew = (error) => (error.code === 'bad-resume' ? join(client, key) : Promise.reject(error));
    let room;
    if (!key) room = await find(client);
    else if (key === seat?.key) room = await client.resume(seat.token).catch(joinAnew);
    else room = await join(client, key);
    if (!room) return;
    if (room.info.game === game) return play(sit(room));
    await room.leave();
    giveUp({ code: 'wrong-game', message: `Room ${room.key} plays another game.` });
  } catch (error) {
    // A seat that refused once is not asked for again, unless it was only out of reach.
    if (['kicked', 'room-closed', 'game-error'].includes(error.code)) kept.set('seat', null);
    giveUp(error);
  }
}

/**
 * A stick for each half of the screen, which appears under the thumb. While one is held, it has `x` and `y` from -1 to 1.
 * The page needs `touch-action: none`.
 */
export function thumbsticks() {
  const sticks = [0, 1].map(() => ({
    x: 0,
    y: 0,
    ring: document.body.appendChild(make('div', { className: 'stick' })),
  }));
  const follow = ({ type, pointerType, pointerId, x, y }) => {
    if (pointerType !== 'touch') return;
    if (type === 'pointerdown')
      Object.assign(sticks[x < innerWidth / 2 ? 0 : 1], { pointerId, from: { x, y } });
    const stick = sticks.find((one) => one.pointerId === pointerId);
    if (!stick) return;
    if (type === 'pointerup' || type === 'pointercancel') {
      Object.assign(stick, { x: 0, y: 0, pointerId: undefined }).ring.removeAttribute('style');
      return;
    }
    const [dx, dy] = [x - stick.from.x, y - stick.from.y];
    const reach = Math.max(40, Math.hypot(dx, dy));
    Object.assign(stick, { x: dx / reach, y: dy / reach });
    stick.ring.style = `left: ${stick.from.x}px; top: ${stick.from.y}px; --knob: ${50 + stick.x * 28}% ${50 + stick.y * 28}%`;
  };
  for (const type of ['down', 'move', 'up', 'cancel']) addEventListener(`pointer${type}`, follow);
  return sticks;
}
