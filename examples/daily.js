// Four in a row, with a day for each move. Nobody has to stay: the seats wait for their accounts.
import { defineGame } from 'snakepit/server';
import { z } from 'zod';

const [COLUMNS, ROWS, DAY] = [7, 6, 86_400];
const DIRECTIONS = [
  [1, 0],
  [0, 1],
  [1, 1],
  [1, -1],
];

const setup = () => ({
  players: /** @type {{ id: string, name: string }[]} */ ([]),
  /** Each column's discs from the bottom, as their players' numbers. */
  columns: Array.from({ length: COLUMNS }, () => /** @type {number[]} */ ([])),
  turn: 0,
});

/** @param {number[][]} columns @param {number} player */
const hasFour = (columns, player) =>
  columns.some((column, x) =>
    column.some((_, y) =>
      DIRECTIONS.some(([dx, dy]) => [0, 1, 2, 3].every((n) => columns[x + n * dx]?.[y + n * dy] === player)),
    ),
  );

/**
 * @param {ReturnType<typeof setup>} state
 * @param {number | null} winner
 * @param {'board' | 'time' | 'resignation'} by
 * @param {import('snakepit/server').GameContext} context
 */
function finish({ players }, winner, by, { report, score, end }) {
  const ids = players.map(({ id }) => id);
  report({ ranking: winner === null ? [ids] : [[ids[winner]], [ids[1 - winner]]] });
  if (winner !== null) score(ids[winner], 'wins', 1);
  end({ winner: winner === null ? null : ids[winner], by });
}

export const daily = defineGame({
  name: 'daily',
  turnBased: true,
  room: { maxPlayers: 2, keepDays: 7 },
  leaderboards: { wins: { keep: 'sum' } },
  inputs: z
    .int()
    .min(0)
    .max(COLUMNS - 1),
  setup,
  admit(_state, _player, { account }) {
    if (!account) throw new Error('This game needs an account.');
  },
  join({ players }, player, { lock, wake }) {
    if (players.push(player) < 2) return;
    lock(true);
    wake(DAY);
  },
  leave(state, id, context) {
    const stayer = state.players.findIndex((player) => player.id !== id);
    if (stayer < 0) context.end({ winner: null });
    else finish(state, stayer, 'resignation', context);
  },
  input(state, id, column, context) {
    const { players, columns, turn } = state;
    if (players.length < 2 || players[turn].id !== id) throw new Error("It isn't your turn.");
    if (columns[column].length === ROWS) throw new Error('That column is full.');
    columns[column].push(turn);
    state.turn = 1 - turn;
    if (hasFour(columns, turn)) finish(state, turn, 'board', context);
    else if (columns.flat().length === COLUMNS * ROWS) finish(state, null, 'board', context);
    else context.wake(DAY);
  },
  step(state, context) {
    if (context.woke) finish(state, 1 - state.turn, 'time', context);
  },
});
