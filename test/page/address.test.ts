import { expect, test } from 'vitest';
import { placeOf, shareLink } from '../../client/page/address.js';

test.each([
  ['http://localhost:3000/', 'http://192.168.1.5:3000/', 'http://192.168.1.5:3000/?room=K'],
  ['http://[::1]:3000/', 'https://snake.example/pit', 'https://snake.example/pit/?room=K'],
  ['http://127.0.0.1:3000/', null, 'http://127.0.0.1:3000/?room=K'],
  ['https://snake.example/pit/', 'http://192.168.1.5:3000/', 'https://snake.example/pit/?room=K'],
])('from %s, with the server at %s, friends get %s', (page, shareUrl, link) => {
  expect(shareLink({ room: 'K' }, shareUrl, new URL(page))).toBe(link);
});

test.each([
  ['&spectate=1', true],
  ['&spectate', true],
  ['&spectate=false', false],
  ['', false],
])('a link ending in "%s" is for watching: %s', (ending, spectate) => {
  expect(placeOf(`http://localhost/?room=K${ending}`)).toMatchObject({ room: 'K', spectate });
});

test.each(['', '.', ').', '%3E', '|replay>'])('a replay’s link may have %j after it', (ending) => {
  const id = 'abcdefghij0123456789_-';
  expect(placeOf(`http://localhost/?replay=${id}${ending}`).replay).toBe(id);
});
