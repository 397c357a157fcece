import { useRoomState } from 'snakepit/react';
import type { Room } from './seat.js';
import './board.css';

export const COLORS = ['#ff7d8a', '#ffd166'];
const ROWS = [0, 1, 2, 3, 4, 5];

export function Board({ room }: { room: Room }) {
  const { players, columns, turn, phase } = useRoomState(room);
  const mayMove = phase === 'playing' && players[turn]?.id === room.playerId;
  return (
    <div className="board">
      {[...columns.entries()].map(([x, discs]) => (
        <button
          key={x}
          type="button"
          aria-label={`Column ${x + 1}: ${discs.map((disc) => players[disc]?.name).join(', ') || 'empty'}`}
          aria-disabled={!mayMove || discs.length === ROWS.length}
          // An ask arrives exactly once, even if the link is down just now.
          onClick={() => mayMove && room.ask(x)}
        >
          {ROWS.map((y) => (
            <span key={y}>{y in discs && <i style={{ background: COLORS[discs[y] ?? 0] }} />}</span>
          ))}
        </button>
      ))}
    </div>
  );
}
