import { expect, test } from 'vitest';
import { rerun } from '../../dist/server/index.js';
import { recordGame } from '../../dist/server/journal/rerun.js';
import { drift } from './games.js';

test('a journal comes to the same state', () => {
  const { test: match, recorder } = recordGame(drift);
  match.join('ada');
  match.addBot();
  match.input('ada', { row: 2 }, { tick: 30 });
  match.step(120);
  expect(rerun(drift, recorder.text()).state).toEqual(match.state);
});
