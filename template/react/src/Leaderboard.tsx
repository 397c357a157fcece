import { useEffect, useState } from 'react';
import type { Leaderboard as Entries } from 'snakepit/client';
import { connected, type Room } from './seat.js';

/** The player's name, and the top ten of one of the game's `leaderboards`. */
export function Leaderboard({ room, board, title }: { room: Room; board: string; title: string }) {
  const [top, setTop] = useState<Entries>();
  useEffect(() => {
    const read = () =>
      connected.then((client) => client.leaderboard({ game: room.info.game, board })).then(setTop, () => {});
    read();
    return room.on('ended', read);
  }, [room, board]);

  async function rename(input: HTMLInputElement) {
    if (input.value !== room.profile?.name) await room.setProfile({ name: input.value }).catch(() => {});
    input.value = room.profile?.name ?? '';
  }

  return (
    <aside>
      <label>
        Your name
        <input
          defaultValue={room.profile?.name}
          maxLength={16}
          autoComplete="nickname"
          disabled={room.status === 'closed'}
          onBlur={({ target }) => rename(target)}
          onKeyDown={({ key, currentTarget }) => key === 'Enter' && currentTarget.blur()}
        />
      </label>
      <h2>{title}</h2>
      <ol aria-label="Leaderboard">
        {top?.entries.map(({ rank, account, name, value }) => (
          <li key={account} value={rank} aria-current={account === top.own?.account}>
            {name} <b>{value}</b>
          </li>
        ))}
      </ol>
    </aside>
  );
}
