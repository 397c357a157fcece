import { expect, test } from 'vitest';
import { readMove } from '../../server/snake/bots/webhooks/battlesnake-api.js';

test.each([
  '{"Move": "up", "SHOUT": "hi"}',
  '{"move": "down", "Move": "left", "move": "up", "shout": "hi"}',
  '{"move": "up", "move": null, "shout": "hi", "Shout": null}',
  '{"\\u004dove" : "\\u0075p", "ſhout": "hi", "debug": {"move": "down", "a\\":": ["b", "\\\\"]}}\r\n',
])('an answer is read as the official engine reads it: %s', (answer) => {
  expect(readMove(answer)).toEqual({ direction: 'UP', shout: 'hi' });
});

test.each([
  '{"move": "UP"}',
  '{"move": "up"} {}',
  '[{"move": "up"}]',
  '{"debug": {"move": "up"}}',
  '{"move": null}',
])('and what that engine refuses is refused: %s', (answer) =>
  expect(() => readMove(answer)).toThrow('its answer is not JSON with a "move"'),
);
