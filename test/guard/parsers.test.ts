import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SessionTokens } from '../../server/guard/access.js';
import { cleanName } from '../../server/guard/name.js';
import { readResumeToken } from '../../server/room/resume-token.js';
import { readStruct } from '../../server/session/struct.js';
import { createSnakeGame } from '../../server/snake/index.js';
import { CheckpointError, readCheckpoint } from '../../server/store/checkpoint.js';
import { SnakepitError } from '../../shared/errors.js';
import { parseRoomKey } from '../../shared/room-key.js';

const insert = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 3 }),
  fc.constantFrom(...`{}[]"'\\,:.-%&?09`, 'null'),
);

function mutationsOf(text) {
  return fc
    .array(fc.tuple(fc.nat(text.length), fc.nat(6), insert, fc.constantFrom(1, 1, 1, 4000)), {
      minLength: 1,
      maxLength: 3,
    })
    .map((edits) =>
      edits.reduce(
        (sofar, [at, cut, put, times]) => sofar.slice(0, at) + put.repeat(times) + sofar.slice(at + cut),
        text,
      ),
    );
}

/** Each mutation of the sample gives a value that passes `check`, or an error of that class. */
function survives(sample, parse, check, errorClass) {
  check(parse(sample), sample);
  const property = fc.property(mutationsOf(sample), (text) => {
    let value: unknown;
    try {
      value = parse(text);
    } catch (error) {
      expect(errorClass && error instanceof errorClass, String(error)).toBe(true);
      return;
    }
    check(value, text);
  });
  fc.assert(property, { seed: 3, numRuns: 500 });
}

test('room keys', () => {
  const isKey = (key) => expect(key ?? 'AAAA-AAAA').toMatch(/^[0-9A-HJKMNP-TV-Z]{4}-[0-9A-HJKMNP-TV-Z]{4}$/);
  survives('https://pit.example/?room=K7QM-4XWD', parseRoomKey, isKey);
  survives('K7QM-4XWD.abcdefgh.secret', readResumeToken, ({ key }) => isKey(key), SnakepitError);
});

test('structs', () => {
  const check = ({ id, payload }) => expect(id).toBe(String(JSON.parse(JSON.stringify(payload)).CallBackID));
  survives(
    "{ 'CallBackID':'100', 'say':'it\\'s', 'at':[1, 2.5] }",
    (text) => readStruct(text, 32),
    check,
    SnakepitError,
  );
});

test('names', () => {
  const check = (name = '') => {
    expect(name).not.toMatch(/[\p{Cc}\p{Cs}]|^\s|\s$/u);
    expect([...new Intl.Segmenter().segment(name)].length).toBeLessThanOrEqual(8);
  };
  survives('Zoë 👩‍🚀 שלום', (text) => cleanName(text, 8), check);
});

test('session tokens', () => {
  const sessions = new SessionTokens({ masterKey: 'key', sessionSeconds: 600 });
  const { token } = sessions.issue({ user: 'u1' });
  survives(
    token,
    (text) => sessions.verify(text),
    (_claims, text) => expect(text).toBe(token),
    SnakepitError,
  );
});

test('checkpoints', () => {
  const { checkpoint, calls } = JSON.parse(readFileSync('test/fixtures/checkpoint-v1.json', 'utf8'));
  const games = new Map([['snake', createSnakeGame({ maxBots: 16 })]]);
  const check = ({ room, entries }) =>
    expect(entries.at(-1).number).toBeGreaterThanOrEqual(room.lastCallback);
  survives(checkpoint, (text) => readCheckpoint(text, calls, games), check, CheckpointError);
  survives(
    calls[1],
    (text) => readCheckpoint(checkpoint, calls.with(1, text), games),
    check,
    CheckpointError,
  );
});
