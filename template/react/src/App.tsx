import { useEffect, useState } from 'react';
import { useRoom, useRoomState } from 'snakepit/react';
import { Board, COLORS } from './Board.js';
import { Leaderboard } from './Leaderboard.js';
import { type Room, takeSeat } from './seat.js';

function noticeOf({ state, playerId }: Room) {
  const { players, phase, turn, winner } = state;
  if (phase === 'waiting') return 'Waiting for a rival…';
  const player = players[phase === 'playing' ? turn : (winner ?? -1)];
  if (!player) return "It's a draw.";
  if (phase === 'over') return player.id === playerId ? 'You win!' : `${player.name} wins.`;
  return player.id === playerId ? 'Your turn.' : `${player.name} is thinking…`;
}

function Clock({ room }: { room: Room }) {
  const [seconds, setSeconds] = useState(room.wakeIn);
  useEffect(() => {
    const timer = setInterval(() => setSeconds(room.wakeIn && Math.ceil(room.wakeIn)), 200);
    return () => clearInterval(timer);
  }, [room]);
  return (
    <span className="clock" role="timer">
      {seconds !== null && `${Math.ceil(seconds)} s`}
    </span>
  );
}

export function App() {
  const [match, setMatch] = useState(0);
  const { room, status, error } = useRoom(() => takeSeat('four'), [match], { id: 'table' });
  const state = useRoomState(room);
  const isOver = state?.phase === 'over';
  // The SDK reconnects by itself, through a deploy too.
  const trouble = error?.message ?? (room ? 'Reconnecting…' : 'Connecting…');

  return (
    <>
      <main>
        <header>
          <h1>Four in a row</h1>
          {room && <Clock room={room} />}
        </header>
        <ol className="players" aria-label="Players">
          {state?.players.map(({ id, name }, index) => (
            <li key={id} style={{ background: COLORS[index] }}>
              {id === room?.playerId ? 'You' : name}
            </li>
          ))}
        </ol>
        {room && <Board room={room} />}
        <p role="status">{room && (isOver || status === 'connected') ? noticeOf(room) : trouble}</p>
        {status === 'connected' && state?.phase === 'waiting' && !room?.spectator && (
          <button type="button" onClick={() => room?.ask('bot')}>
            Play the bot now
          </button>
        )}
        {error && (
          <button type="button" onClick={() => (isOver ? setMatch(match + 1) : location.reload())}>
            {isOver ? 'Play again' : 'Try again'}
          </button>
        )}
      </main>
      {room && <Leaderboard room={room} board="wins" title="Most wins" />}
    </>
  );
}
