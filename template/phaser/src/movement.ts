// The server moves everyone with this. The page moves its own player with it too, so that keys answer at once.

export const SIZE = 600;
export const RADIUS = 18;
export const TICK_RATE = 20;
/** In one tick. */
const SPEED = 12;

const inField = (value: number) => Math.min(SIZE - RADIUS, Math.max(RADIUS, value));

export function move(runner: { x: number; y: number; dx: number; dy: number }) {
  // A diagonal is no faster.
  const stride = SPEED / Math.max(1, Math.hypot(runner.dx, runner.dy));
  runner.x = inField(runner.x + runner.dx * stride);
  runner.y = inField(runner.y + runner.dy * stride);
}
