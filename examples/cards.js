// Crazy Eights: hidden hands, and turns with a timer. cards.html shows it. As a plugin: --plugin examples/cards.js
import { defineGame, nextRandom, seedRandom } from 'snakepit/server';
import { z } from 'zod';

const SUITS = /** @type {const} */ (['♠', '♥', '♦', '♣']);
const DECK = SUITS.flatMap((suit) => 'A 2 3 4 5 6 7 8 9 10 J Q K'.split(' ').map((rank) => rank + suit));

/** @typedef {{ id: string, name: string, ready: boolean, hand: string[] }} Seat */
/** @typedef {ReturnType<typeof setup>} State */

/** @param {import('snakepit/server').GameSetup<{ turnSeconds: number }>} given */
const setup = ({ options, seed }) => ({
  /** @type {Seat[]} */ seats: [],
  /** @type {string[]} */ pile: [],
  /** @type {string | null} */ turn: null,
  deck: [...DECK],
  suit: '',
  turns: 0,
  turnSeconds: options.turnSeconds,
  random: seedRandom(seed),
});

/** @type {(state: State, hand: string[] | undefined) => string | null} */
function draw({ deck, pile, random }, hand) {
  if (deck.length === 0) deck.push(...pile.splice(0, pile.length - 1));
  const [card = null] = deck.splice(Math.floor(nextRandom(random) * deck.length), 1);
  if (card) hand?.push(card);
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

export const cards = defineGame({
  name: 'cards',
  turnBased: true,
  room: { maxPlayers: 4 },
  options: z.object({ turnSeconds: z.number().min(1).max(300).default(20) }),
  inputs: z.union([z.literal('draw'), z.object({ play: z.string().max(3), suit: z.enum(SUITS).optional() })]),
  setup,
  join: (state, { id, name }) => void state.seats.push({ id, name, ready: false, hand: [] }),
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
  // It follows every action, and the timer: whoever lets that run out draws a card.
  step(state, context) {
    const { seats, turn, pile } = state;
    if (context.woke) draw(state, seats.find(({ id }) => id === turn)?.hand);
    else if (!turn && seats.length > 1 && seats.every(({ ready }) => ready)) {
      for (const seat of seats) while (seat.hand.length < 5) draw(state, seat.hand);
      state.suit = draw(state, pile)?.slice(-1) ?? '';
      context.lock(true);
    } else return;
    nextTurn(state, context);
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
});

/** @param {import('snakepit/server').SnakepitServer} server */
export default (server) => {
  server.register(cards);
  // Whoever chose the seed would know every card.
  server.on('create', ({ options, refuse }) => {
    if (options.game === 'cards' && options.seed !== undefined) refuse('The server shuffles the cards.');
  });
};
