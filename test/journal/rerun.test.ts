import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { rerun, snakeGame } from '../../server/index.js';
import { readJournal } from '../../server/journal/file.js';
import { LONGEST_RUN } from '../../server/journal/format.js';
import { Recorder } from '../../server/journal/recorder.js';
import { recordGame } from '../../server/journal/rerun.js';
import { startTest } from '../../server/simulation/test-kit.js';
import { turns } from '../game-bots/games.js';
import { drift, timed } from './games.js';

function regatta(options = {}) {
  const { test: match, recorder } = recordGame(drift, options);
  const views = [];
  const play = (ticks) => {
    for (let tick = 0; tick < ticks; tick++) views[match.view.tick + 1] = match.step();
  };
  match.join('ada', 'Ädä 🐍', { user: 'u1', account: { data: { wins: 3 } }, data: options });
  match.addBot();
  match.input('ada', { row: 2 }, { tick: 55, seenTick: 0 });
  play(60);
  expect(() => match.input('ada', { refuse: true })).toThrow();
  match.input('ada', { row: 5 }, { seenTick: 50 });
  match.configure({ wind: 3 });
  match.away('ada');
  match.handOver(2.5);
  play(60);
  return { match, recorder, views };
}

const withStep = (change) => ({
  ...drift,
  step(state, context) {
    drift.step(state, context);
    change(state, context);
  },
});

test('a journal comes to the same state, and to each tick on the way', () => {
  const { match, recorder, views } = regatta();
  const text = recorder.text();
  const again = rerun(drift, text);
  expect(again.state).toEqual(match.state);
  expect(again.events).toEqual(match.events);
  for (const toTick of [1, 50, 55, 60, 61, 120])
    expect(rerun(drift, text, { toTick }).view).toEqual(views[toTick]);
  expect(rerun(drift, text, { toTick: 0 }).state.boats).toEqual({});
  expect(() => rerun(drift, text, { toTick: 121 })).toThrow('has the ticks from 0 to 120');
  expect(() => rerun(drift, text, { toTick: '7' })).toThrow('toTick must be a whole number');
  expect(() => rerun(timed, text)).toThrow('is of the game "drift", not of "timed"');

  // It plays on as the first does, its bot and options included.
  for (const each of [match, again]) each.configure({ maxPlayers: 4 });
  expect(again.bots).toEqual(['bot-1']);
  expect(again.step(20)).toEqual(match.step(20));
});

test('a game that plays otherwise is stopped at the tick that shows it', () => {
  const text = regatta().recorder.text();
  const gusty = withStep((state, { tick }) => tick === 70 && state.boats.ada.x++);
  expect(() => rerun(gusty, text)).toThrow(
    /^At tick 100 .* state\.boats\.ada\.x is 8\.\d+, and was 7\.\d+\. .* tick 50\./,
  );
  expect(rerun(gusty, text, { toTick: 69 }).view.tick).toBe(69);
  expect(rerun(gusty, text, { compare: false }).view.tick).toBe(120);
  expect(rerun(gusty, text, { fromTick: 110 }).view.tick).toBe(120);
  const late = withStep((state, { tick }) => tick === 120 && state.sum++);
  expect(() => rerun(late, text)).toThrow('At tick 120');
  const lenient = {
    ...drift,
    input: (state, id, input, context) => input.refuse || drift.input(state, id, input, context),
  };
  expect(() => rerun(lenient, text)).toThrow('After tick 60 the game takes the input of ada');
});

test.each([
  ['step', 'The boat sank.', { step() {} }],
  ['view', 'The boat is out of sight.', { view: () => ({}) }],
])('a failure in %s throws again until the game is mended', (sink, message, mend) => {
  const { match, recorder } = regatta();
  match.removeBot('bot-1');
  match.input('ada', { sink });
  try {
    match.step();
  } catch (error) {
    recorder.failed(error);
  }
  const text = recorder.text();
  expect(readJournal(text).failure).toEqual({ tick: 121, message });
  expect(() => rerun(drift, text)).toThrow(new TypeError(message));
  expect(rerun(drift, text, { toTick: 120 }).state.sinks).toBeUndefined();
  const mended = rerun({ ...drift, ...mend }, text, { fromTick: 121 });
  expect([mended.view.tick, mended.state.sinks]).toEqual([121, sink]);
});

test('commands are compared too when no tick has been played', () => {
  const clocked = { ...drift, join: (state) => void state.heard.push(Math.random()) };
  const { test: match, recorder } = recordGame(clocked);
  match.join('ada');
  expect(() => rerun(clocked, recorder.text())).toThrow('At tick 0');
});

test('a game with a new layout gets the states through migrate', () => {
  const text = regatta().recorder.text();
  expect(() => rerun({ ...drift, version: 2 }, text)).toThrow('has no migrate function');
  const next = { ...drift, version: 2, migrate: (state) => ({ ...state, flags: [] }) };
  expect(rerun(next, text).state.flags).toEqual([]);
});

test('turns rerun with their wakes, and with the bots that the game adds', () => {
  const clock = recordGame(timed);
  clock.test.join('ada');
  clock.test.input('ada', 10);
  clock.test.wait(4);
  clock.test.input('ada', 3);
  clock.test.wait(5);
  clock.test.input('ada', 7);
  clock.test.wait(1);
  const again = rerun(timed, clock.recorder.text());
  expect([again.state, again.wakeIn]).toEqual([{ left: [null, 6, null], wakes: 1 }, 6]);

  const { test: match, recorder } = recordGame(turns, {}, 2);
  match.join('ada');
  match.input('ada', { do: 'addBot' });
  match.away('ada');
  match.step(5);
  const table = rerun(turns, recorder.text());
  for (const each of [match, table]) each.step(3);
  expect(match.state.moves).toHaveLength(8);
  expect(table.state).toEqual(match.state);
});

test.each([{ mode: 'arena' }, { mode: 'rounds', teams: 2 }, { mode: 'battlesnake' }])(
  'snake reruns from every stored state: %o',
  (options) => {
    const { test: match, recorder } = recordGame(
      snakeGame,
      { ...options, bots: 3, width: 14, height: 14 },
      25,
    );
    match.join('ada');
    match.addBot();
    for (let turn = 0; turn < 40; turn++) {
      match.ready('ada');
      match.input('ada', ['UP', 'LEFT', 'DOWN', 'RIGHT'][turn % 4]);
      match.step(4);
    }
    const text = recorder.text();
    for (let fromTick = 0; fromTick < 160; fromTick += 25)
      expect(rerun(snakeGame, text, { fromTick }).view).toEqual(match.view);
  },
);

describe('what is kept', () => {
  function recording(settings, game = drift) {
    const { test: match, simulation } = startTest(game, {});
    const table = { options: {}, tickRate: 60, maxPlayers: 16, players: [] };
    const recorder = new Recorder(simulation, table, {
      seconds: 60,
      mostBytes: 1e6,
      checkEvery: 10,
      ...settings,
    });
    match.join('ada');
    return { match, simulation, recorder };
  }
  const firstTick = (recorder) => recorder.read().stretches[0].saved.tick;

  test('can be read after more quiet ticks than one entry holds', () => {
    const { match, recorder } = recording({ checkEvery: Infinity });
    const { tick } = match.step(LONGEST_RUN + 5);
    expect(rerun(drift, recorder.text()).view.tick).toBe(tick);
  });

  test('stays within its size, under a flood between two ticks too', () => {
    const { match, recorder } = recording({ mostBytes: 20_000 });
    match.step(30);
    for (let count = 0; count < 500; count++) match.input('ada', { row: 1, padding: 'x'.repeat(200) });
    const text = recorder.text();
    expect(text.length).toBeGreaterThan(15_000);
    expect(text.length).toBeLessThan(21_500);
    expect(rerun(drift, text).state).toEqual(match.state);
  });

  test('forgets only what is older than its time', () => {
    const [brief, minute] = [0, 60].map((seconds) => recording({ seconds }));
    for (const { match } of [brief, minute]) match.step(200);
    expect([firstTick(brief.recorder), firstTick(minute.recorder)]).toEqual([190, 0]);
  });

  test('goes on from a state that a debugger loads', () => {
    const { match, simulation, recorder } = recording();
    match.step(15);
    const saved = structuredClone(simulation.save());
    match.input('ada', { row: 9 });
    match.step(20);
    saved.state.sum = -100;
    simulation.load(saved);
    recorder.loaded();
    match.step(3);
    const again = rerun(drift, recorder.text());
    expect([again.state, again.events]).toEqual([match.state, []]);
  });

  test('lets a game play whose state is not JSON, and starts afresh once it is', () => {
    const { match, recorder } = recording();
    match.state.big = 1n;
    expect(match.step(25).tick).toBe(25);
    expect(() => recorder.text()).toThrow('BigInt');
    match.state.big = 1;
    match.step(25);
    expect(rerun(drift, recorder.text()).state).toEqual(match.state);
  });
});

describe('secrets', () => {
  test.each(['swordfish', 'x'])(
    'the password %s is left out, and still lets the same players in',
    (password) => {
      const { match, recorder } = regatta({ password });
      expect(() => match.join('eve', 'Eve', { data: { password: 'hunter2' } })).toThrow('Wrong');
      match.join('bob', 'Bob', { data: { password, login: { apiKey: 'abc-123-def' }, token: 'thimble' } });
      const text = recorder.text();
      for (const secret of [`:"${password}"`, 'hunter2', 'abc-123-def']) expect(text).not.toContain(secret);
      expect(rerun(drift, text).state.boats.bob.data).toEqual({
        password: '<secret password>',
        login: { apiKey: '<secret apiKey>' },
        token: 'thimble',
      });
    },
  );

  test('a game that reads a secret is given it back', () => {
    const game = withStep((state) => state.heard.push(state.options.password[0]));
    const { test: match, recorder } = recordGame(game, { password: 'swordfish' });
    match.step(2);
    expect(() => rerun(game, recorder.text())).toThrow('leaves out (password)');
    expect(rerun(game, recorder.text(), { secrets: { password: 'swordfish' } }).state).toEqual(match.state);
  });

  test("a game's own fields with such names still rerun", () => {
    const game = withStep((state, { tick }) =>
      Object.assign(state, {
        positionKey: `rnbqkbnr/pppppppp/${tick}`,
        wrongPassword: tick,
        roundToken: `round-${tick}-of-many`,
      }),
    );
    const { test: match, recorder } = recordGame(game);
    match.step(70);
    expect(rerun(game, recorder.text()).state).toEqual(match.state);
  });
});

describe('the file of version 1', () => {
  const text = readFileSync('test/fixtures/journal-v1.json', 'utf8');
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');

  test.each(
    Object.entries({
      'as it is': text,
      'with a BOM and CRLF': `\ufeff${text.replaceAll('\n', '\r\n')}`,
      reformatted: JSON.stringify(JSON.parse(text), null, '\t'),
      'in UTF-16': utf16,
      'in big-endian UTF-16': Buffer.from(utf16).swap16(),
      'in UTF-16 that was read as UTF-8': utf16.toString(),
    }),
  )('opens %s', (_name, file) => {
    const { view, state, bots } = rerun(drift, file);
    expect([view.tick, view.boats.ada, bots]).toEqual([120, 7.2, ['bot-1']]);
    expect(state).toMatchObject({ paused: 2.5, options: { wind: 3 }, boats: { ada: { name: 'Ädä 🐍' } } });
  });

  test('is called damaged wherever it is cut, or a character is changed', () => {
    for (let at = 0; at < text.length - 2; at += 37) {
      expect(() => readJournal(text.slice(0, at))).toThrow(/damaged/);
      // The last digits of a long fraction may name the same number.
      if (/\d{12}$/.test(text.slice(0, at))) continue;
      expect(() =>
        readJournal(text.slice(0, at) + (text[at] === '0' ? '1' : '0') + text.slice(at + 1)),
      ).toThrow(/damaged/);
    }
  });

  test('is told from what is no journal', () => {
    const edited = (change) => JSON.stringify({ ...JSON.parse(text), checksum: null, ...change });
    expect(rerun(drift, edited({ room: 'mine' })).view.tick).toBe(120);
    expect(() => rerun(drift, edited({ stretches: [{}] }))).toThrow('damaged: stretches.0.options');
    expect(() => rerun(drift, edited({ version: 2 }))).toThrow('needs a newer Snakepit');
    expect(() => rerun(drift, '{"error":{"code":"unauthorized"}}')).toThrow(/not a journal.*unauthorized/);
    expect(() => rerun(drift, 'bugs/crash.journal.json')).toThrow("Give the file's text");
    expect(() => rerun(drift, JSON.parse(text))).toThrow("its file's text");
  });
});
