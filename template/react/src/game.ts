import { defineGame, type GameContext, shuffle } from 'snakepit/server';
import { z } from 'zod';

const COLUMNS = 7;
const ROWS = 6;
const TURN_SECONDS = 60;
const SECONDS_BEFORE_BOT = 15;
const DIRECTIONS = [
  [1, 0],
  [0, 1],
  [1, 1],
  [1, -1],
] as const;

interface State {
  players: { id: string; name: string }[];
  /** Each column's discs from the bottom up. A disc is its player's place in `players`. */
  columns: number[][];
  turn: number;
  phase: 'waiting' | 'playing' | 'over';
  winner: number | null;
}

/** Whether that player's disc, dropped into column `x`, makes four in a row. */
function wouldWin(columns: number[][], x: number, player: number) {
  const y = columns[x]?.length ?? 0;
  const run = (dx: number, dy: number, steps = 1): number =>
    columns[x + dx * steps]?.[y + dy * steps] === player ? run(dx, dy, steps + 1) : steps - 1;
  return DIRECTIONS.some(([dx, dy]) => run(dx, dy) + run(-dx, -dy) >= 3);
}

const openColumns = (columns: number[][]) => columns.flatMap((discs, x) => (discs.length < ROWS ? x : []));

/** A `winner` of null is a draw. */
function finish(state: State, winner: number | null, { score, report, end }: GameContext) {
  Object.assign(state, { phase: 'over', winner });
  const ids = state.players.map(({ id }) => id);
  const winnerId = ids.find((_id, index) => index === winner);
  if (winnerId) score(winnerId, 'wins', 1);
  report({ ranking: winnerId ? [[winnerId], ids.filter((id) => id !== winnerId)] : [ids] });
  end({ winner: winnerId });
}

export const game = defineGame({
  name: 'four',
  turnBased: true,
  room: { maxPlayers: 2 },
  // A column, or the wish to play the bot. Any other input is refused before the game sees it.
  inputs: z.union([
    z
      .int()
      .min(0)
      .max(COLUMNS - 1),
    z.literal('bot'),
  ]),
  leaderboards: { wins: { keep: 'sum' } },

  // With no `view`, everyone sees all of this.
  setup: (): State => ({
    players: [],
    columns: Array.from({ length: COLUMNS }, () => []),
    turn: 0,
    phase: 'waiting',
    winner: null,
  }),

  join(state, { id, name }, { wake }) {
    state.players.push({ id, name });
    if (state.players.length === 2) state.phase = 'playing';
    wake(state.phase === 'playing' ? TURN_SECONDS : SECONDS_BEFORE_BOT);
  },

  leave(state, id, context) {
    const rival = state.players.findIndex((player) => player.id !== id);
    if (state.phase === 'playing') finish(state, rival, context);
    else state.players = [];
  },

  nameChanged({ players }, id, name) {
    for (const player of players) if (player.id === id) player.name = name;
  },

  // A throw refuses the move. Nothing is undone, so check first.
  input(state, id, move, context) {
    const { players, columns, turn, phase } = state;
    if (move === 'bot') {
      if (phase === 'waiting') context.addBot({ name: 'Robo' });
      return;
    }
    if (phase !== 'playing' || players[turn]?.id !== id) throw new Error("It isn't your turn.");
    if (!openColumns(columns).includes(move)) throw new Error('That column is full.');
    const hasWon = wouldWin(columns, move, turn);
    columns[move]?.push(turn);
    state.turn = 1 - turn;
    if (hasWon || openColumns(columns).length === 0) finish(state, hasWon ? turn : null, context);
    else context.wake(TURN_SECONDS);
  },

  // `woke` means that the time which `wake` set has run out.
  step(state, context) {
    if (!context.woke || state.players.length === 0) return;
    if (state.phase === 'waiting') context.addBot({ name: 'Robo' });
    else finish(state, 1 - state.turn, context);
  },

  // It sees what a player sees, and answers with an input: it wins if it can, and blocks if it must.
  bot({ players, columns, turn, phase }, id, { random }) {
    if (phase !== 'playing' || players[turn]?.id !== id) return undefined;
    const open = shuffle(random, openColumns(columns));
    const winFor = (player: number) => open.find((x) => wouldWin(columns, x, player));
    return winFor(turn) ?? winFor(1 - turn) ?? open[0];
  },
});
