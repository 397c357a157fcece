import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, join, relative } from 'node:path';
import { normalizePath } from 'vite';
import { SnakepitError } from '../../../shared/errors.js';
import { writeJournal } from '../../journal/file.js';
import type { LiveRules } from '../live-rules.js';
import type { Match } from './match.js';

const FOLDER = 'journals';

const quoted = (text: string): string => (/['\\\n\r]/.test(text) ? JSON.stringify(text) : `'${text}'`);

/** Writes a journal, and a test that reruns it, into a folder beside the module of the games. */
export class TestWriter {
  constructor(
    private readonly root: string,
    private readonly gamesFile: string,
    private readonly rules: LiveRules,
  ) {}

  /** Returns what to tell the programmer. It overwrites nothing. */
  save(match: Match, tick: number): string {
    const { game } = match.name;
    const importing = this.importOf(game);
    const journal = match.journalTo(tick);
    if (journal.stretches.every(({ entries }) => entries.length === 0))
      throw new SnakepitError(
        'bad-request',
        'These rules have played nothing up to this tick, so a test could not fail.',
      );
    const folder = join(dirname(this.gamesFile), FOLDER);
    const ending = /\.[cm]?tsx?$/.test(this.gamesFile) ? '.test.ts' : '.test.js';
    const stem = `${game.replace(/[^\w-]+/g, '_').slice(0, 40)}-tick-${tick}`;
    let name = stem;
    for (let copy = 2; ['.json', ending].some((end) => existsSync(join(folder, name + end))); copy++)
      name = `${stem}-${copy}`;

    const { failure } = journal;
    const body = failure
      ? `  // It throws what the game threw, until that is mended.
  const match = rerun(game, journal, { fromTick: ${tick} });
  expect(match.view.tick).toBeGreaterThanOrEqual(${tick});`
      : `  // It throws if a state comes out differently. After a change of the rules, pass { compare: false }.
  const match = rerun(game, journal);
  expect(match.view.tick).toBe(${tick});`;
    const test = `import { readFileSync } from 'node:fs';
import { rerun } from 'snakepit/server';
import { expect, test } from 'vitest';
${importing}

test(${quoted(failure ? `${game} gets past tick ${tick}` : `${game} plays to tick ${tick} as it did`)}, () => {
  const journal = readFileSync(new URL('./${name}.json', import.meta.url), 'utf8');
${body}
  // Add what must hold here, of match.state or match.viewFor(playerId).
});
`;
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `${name}.json`), writeJournal(journal), { flag: 'wx' });
    writeFileSync(join(folder, name + ending), test, { flag: 'wx' });
    return `Saved ${normalizePath(relative(this.root, join(folder, name + ending)))}, with its journal.`;
  }

  /** The lines that give a test the game as `game`. */
  private importOf(name: string): string {
    const extension = extname(this.gamesFile);
    const from = quoted(`../${basename(this.gamesFile, extension)}${extension.replace(/tsx?$/, 'js')}`);
    const isIt = (value: unknown): boolean =>
      Object(value).name === name && typeof Object(value).setup === 'function';
    const importAs = (exported: string, local: string): string =>
      exported === 'default'
        ? `import ${local} from ${from};`
        : `import { ${exported === local ? local : `${exported} as ${local}`} } from ${from};`;
    const exports = Object.entries(this.rules.loaded?.module ?? {});
    const [own] = exports.find(([, value]) => isIt(value)) ?? [];
    if (own) return importAs(own, 'game');
    for (const [exported, value] of exports) {
      const key = Object.keys(Object(value)).find((each) => isIt(Object(value)[each]));
      if (key)
        return `${importAs(exported, 'games')}\n\nconst game = games[${Array.isArray(value) ? key : quoted(key)}];`;
    }
    throw new SnakepitError(
      'bad-request',
      `A test must import the game "${name}", so export it from its module.`,
    );
  }
}
