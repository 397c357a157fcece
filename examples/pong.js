// Pong, played on the server. pong.html draws it. As a plugin: npx snakepit --plugin examples/pong.js
import { nextRandom, seedRandom } from 'snakepit/server';
import { z } from 'zod';

const COURT = { width: 160, height: 90, paddleHeight: 18, paddleInset: 6, ballRadius: 1.5 };
// Speeds are for a second, so that the game is the same at any tick rate.
const PADDLE_SPEED = 90;
const SERVE_SPEED = 70;
const TOP_SPEED = 190;

/**
 * @typedef {{ id: string, name: string, y: number, move: number, score: number, away?: boolean }} Paddle
 * @typedef {{ x: number, y: number, dx: number, dy: number }} Ball
 * @typedef {object} State
 * @property {Paddle[]} paddles The first two play, left and right; the rest wait for a place.
 * @property {Ball} ball
 * @property {number} pause Ticks until the ball moves.
 * @property {string | null} winner
 * @property {number} points
 * @property {number} tickRate
 * @property {import('snakepit/server').Random} random
 */

/** @type {(value: number, margin: number) => number} */
const onCourt = (value, margin) => Math.max(margin, Math.min(COURT.height - margin, value));

/** @type {(state: State, direction: number) => void} */
function serve(state, direction) {
  const dy = (nextRandom(state.random) - 0.5) * SERVE_SPEED;
  state.ball = { x: COURT.width / 2, y: COURT.height / 2, dx: direction * SERVE_SPEED, dy };
  state.pause = state.tickRate;
}

/** @type {(state: State) => void} */
function startMatch(state) {
  for (const paddle of state.paddles) paddle.score = 0;
  state.winner = null;
  serve(state, nextRandom(state.random) < 0.5 ? -1 : 1);
}

/** @type {(ball: Ball, paddle: Paddle, seconds: number) => void} */
function fly(ball, paddle, seconds) {
  const direction = Math.sign(ball.dx);
  const face = COURT.width / 2 + direction * (COURT.width / 2 - COURT.paddleInset - COURT.ballRadius);
  const wasInFront = (face - ball.x) * direction > 0;
  const y = ball.y + ball.dy * seconds;
  ball.x += ball.dx * seconds;
  ball.y = onCourt(y, COURT.ballRadius);
  if (ball.y !== y) ball.dy = -ball.dy;

  // Crossing the face counts, rather than touching it: a fast ball would skip through a paddle.
  const offCentre = (ball.y - paddle.y) / (COURT.paddleHeight / 2 + COURT.ballRadius);
  if (wasInFront && (face - ball.x) * direction <= 0 && Math.abs(offCentre) <= 1) {
    const speed = Math.min(TOP_SPEED, Math.abs(ball.dx) * 1.08);
    Object.assign(ball, { x: face, dx: -direction * speed, dy: offCentre * speed * 0.8 });
  }
}

/** @type {import('snakepit/server').Game<State, { points: number }>} */
export const pong = {
  name: 'pong',
  options: z.object({ points: z.int().min(1).max(21).default(5) }),
  setup: ({ options, tickRate, seed }) => ({
    paddles: [],
    ball: { x: COURT.width / 2, y: COURT.height / 2, dx: 0, dy: 0 },
    pause: 0,
    winner: null,
    points: options.points,
    tickRate,
    random: seedRandom(seed),
  }),
  join(state, { id, name }) {
    if (state.paddles.push({ id, name, y: COURT.height / 2, move: 0, score: 0 }) === 2) startMatch(state);
  },
  leave(state, id) {
    const place = state.paddles.findIndex((paddle) => paddle.id === id);
    state.paddles.splice(place, 1);
    if (place < 2) startMatch(state);
  },
  // The ball waits for a player who reloads, or whose link is down.
  away(state, id) {
    for (const paddle of state.paddles) if (paddle.id === id) Object.assign(paddle, { away: true, move: 0 });
  },
  back(state, id) {
    const place = state.paddles.findIndex((paddle) => paddle.id === id);
    state.paddles[place].away = false;
    if (place < 2) state.pause = state.tickRate;
  },
  ready(state) {
    if (state.winner) startMatch(state);
  },
  input(state, id, move) {
    if (move !== -1 && move !== 0 && move !== 1) throw new Error('A move is -1 (up), 0 or 1 (down).');
    for (const paddle of state.paddles) if (paddle.id === id) paddle.move = move;
  },
  step(state, { emit }) {
    const { ball, paddles, tickRate } = state;
    for (const paddle of paddles) {
      paddle.y = onCourt(paddle.y + (paddle.move * PADDLE_SPEED) / tickRate, COURT.paddleHeight / 2);
    }
    const [left, right] = paddles;
    if (!left || !right || left.away || right.away || state.winner || state.pause-- > 0) return;
    fly(ball, ball.dx < 0 ? left : right, 1 / tickRate);
    if (ball.x >= 0 && ball.x <= COURT.width) return;

    const scorer = ball.x < 0 ? right : left;
    if (++scorer.score === state.points) {
      state.winner = scorer.id;
      emit('won', { id: scorer.id, scores: [left.score, right.score] });
    }
    serve(state, Math.sign(ball.dx));
  },
  // The generator stays on the server: with it, a player could foresee each serve.
  view: ({ paddles, ball, winner }) => ({
    court: COURT,
    paddles: paddles.slice(0, 2),
    ball: { x: ball.x, y: ball.y },
    winner,
  }),
};

/** @param {import('snakepit/server').SnakepitServer} server */
export default (server) => server.register(pong);
