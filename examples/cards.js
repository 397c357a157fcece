// Crazy Eights: hidden hands, a turn timer and a bot. cards.html shows it. As a plugin: --plugin examples/cards.js
import { defineGame, randomInt, seedRandom } from 'snakepit/server';
import { z } from 'zod';

const SUITS = /** @type {const} */ (['♠', '♥', '♦', '♣']);
const DECK = SUITS.flatMap((suit) => 'A 2 3 4 5 6 7 8 9 10 J Q K'.split(' ').map((rank) => rank + suit));
const SEATS = 4;
/** How long the first who is ready waits for the others. */
const START_SECONDS = 10;

/** @typedef {{ id: string, name: string, ready: boolean, hand: string[], isBot: boolean }} Seat */
/** @typedef {ReturnType<typeof setup>} State */

/** @param {import('snakepit/server').GameSetup<{ turnSeconds: number }>} given */
const setup = ({ options, seed, rematch }) => ({
  /** @type {Seat[]} */ seats: [],
  /** @type {string[]} */ pile: [],
  /** @type {string | null} */ turn: null,
  deck: [...DECK],
  suit: '',
  turns: 0,
  /** A rematch waits for as many as played last time. */
  expected: rematch?.players ?? 0,
  /** The wait for those who are not ready is over. */
  isOverdue: false,
  turnSeconds: options.turnSeconds,
  random: seedRandom(seed),
});

/** @type {(state: State, hand: string[] | undefined) => string | null} */
function draw({ deck, pile, random }, hand) {
  if (deck.length === 0) deck.push(...pile.splice(0, pile.length - 1));
  if (deck.length === 0) return null;
  const [card] = deck.splice(randomInt(random, deck.length), 1);
  hand?.push(card);
  return card;
}

/** @type {(state: State, card: string) => boolean} */
const fits = ({ pile, suit }, card) =>
  card[0] === '8' || card.endsWith(suit) || card.slice(0, -1) === pile.at(-1)?.slice(0, -1);

/** @type {(state: State, context: import('snakepit/server').GameContext) => void} */
function nextTurn(state, { wake }) {
  const place = state.seats.findIndex(({ id }) => id === state.turn);
  state.turn = state.seats[(place + 1) % state.seats.length]?.id ?? null;
  state.turns++;
  wake(state.turnSeconds);
}

/** Those who are not ready only watch. @type {(state: State, context: import('snakepit/server').GameContext) => void} */
function deal(state, context) {
  state.seats = state.seats.filter(({ ready }) => ready);
  for (const seat of state.seats) while (seat.hand.length < 5) draw(state, seat.hand);
  state.suit = draw(state, state.pile)?.slice(-1) ?? '';
  context.lock(true);
  nextTurn(state, context);
}

export const cards = defineGame({
  name: 'cards',
  turnBased: true,
  // One seat more, so that a bot fits in even when the table is full of people who never get ready.
  room: { maxPlayers: SEATS + 1 },
  options: z.object({ turnSeconds: z.number().min(1).max(300).default(20) }),
  inputs: z.union([
    z.enum(['draw', 'add bot']),
    z.object({ play: z.string().max(3), suit: z.enum(SUITS).optional() }),
  ]),
  setup,
  admit({ seats }, _player, { isBot }) {
    if (seats.length >= SEATS && !isBot) throw new Error('This table is full.');
  },
  join({ seats, turn }, { id, name }, { isBot }) {
    if (!turn) seats.push({ id, name, ready: false, hand: [], isBot });
  },
  ready(state, id) {
    for (const seat of state.seats) seat.ready ||= seat.id === id;
  },
  leave(state, id, context) {
    if (state.turn === id) nextTurn(state, context);
    state.deck.push(...state.seats.flatMap((seat) => (seat.id === id ? seat.hand : [])));
    state.seats = state.seats.filter((seat) => seat.id !== id);
    if (state.turn && state.seats.length === 1) context.end({ winner: state.seats[0]?.id });
  },
  input(state, id, move, context) {
    if (move === 'add bot') {
      if (state.turn || state.seats.length >= SEATS) throw new Error('There is no free seat.');
      return void context.addBot();
    }
    const seat = state.seats.find((other) => other.id === id);
    if (!seat || state.turn !== id) throw new Error('It is not your turn.');
    if (move === 'draw') context.reply(draw(state, seat.hand));
    else {
      if (!seat.hand.includes(move.play)) throw new Error("You don't hold that card.");
      if (!fits(state, move.play)) throw new Error('Match the suit or the rank, or play an 8.');
      state.pile.push(...seat.hand.splice(seat.hand.indexOf(move.play), 1));
      state.suit = (move.play[0] === '8' && move.suit) || move.play.slice(-1);
    }
    if (seat.hand.length === 0) context.end({ winner: id });
    else nextTurn(state, context);
  },
  // It follows every action, and the timer.
  step(state, context) {
    const { seats, turn } = state;
    if (turn) {
      if (!context.woke) return;
      // Whoever lets the time run out draws a card.
      draw(state, seats.find(({ id }) => id === turn)?.hand);
      return nextTurn(state, context);
    }
    const ready = seats.filter((seat) => seat.ready);
    if (ready.every(({ isBot }) => isBot)) {
      state.isOverdue = false;
      return context.wake(null);
    }
    state.isOverdue ||= context.woke;
    const areAllReady = ready.length >= Math.max(seats.length, state.expected);
    if (ready.length > 1 && (state.isOverdue || areAllReady)) deal(state, context);
    else if (context.woke) context.addBot();
    else if (context.wakeIn === null && !state.isOverdue)
      context.wake(Math.min(START_SECONDS, state.turnSeconds));
  },
  view: ({ seats, pile, suit, turn, turns, turnSeconds }) => ({
    seats: seats.map(({ id, name, ready, hand }) => ({ id, name, ready, cards: hand.length })),
    top: pile.at(-1) ?? null,
    ...{ suit, turn, turns, turnSeconds },
  }),
  // No byte of a hand reaches anyone else. The page knows no rule, so it is also told which cards may be played.
  viewFor(state, playerId) {
    const hand = state.seats.find(({ id }) => id === playerId)?.hand ?? [];
    return { hand, playable: hand.filter((card) => state.turn === playerId && fits(state, card)) };
  },
  // It sees what a player would. It saves an 8 for last, and then names the suit that it holds most of.
  bot({ turn, hand, playable }, id) {
    if (turn !== id) return undefined;
    const play = playable.find((card) => card[0] !== '8') ?? playable[0];
    const held = (/** @type {string} */ suit) =>
      hand.filter((card) => card !== play && card.endsWith(suit)).length;
    return play ? { play, suit: SUITS.toSorted((a, b) => held(b) - held(a))[0] } : 'draw';
  },
});

/** @param {import('snakepit/server').SnakepitServer} server */
export default (server) => {
  server.register(cards);
  // Whoever chose the seed would know every card.
  server.on('create', ({ options, refuse }) => {
    if (options.game === 'cards' && options.seed !== undefined) refuse('The server shuffles the cards.');
  });
};
