import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path/posix';

export interface Block {
  page: string;
  /** Of the first line of code. */
  line: number;
  language: string;
  /** The word after the language, as in "```ts run". */
  mark: string;
  code: string;
}

const FENCE = /^( *)```(\w*) *(\w*)\n([\s\S]*?)^\1```$/gm;

export function readPage(path: string) {
  const text = readFileSync(path, 'utf8');
  const blocks: Block[] = [...text.matchAll(FENCE)].map(({ 2: language, 3: mark, 4: code, index }) => ({
    page: path,
    line: text.slice(0, index).split('\n').length + 1,
    language,
    mark,
    code,
  }));
  const prose = text.replace(FENCE, '');
  const spans = (prose.match(/`[^`]*`/g) ?? []).map((span) => span.slice(1, -1));
  const targets = prose.replace(/`[^`]*`/g, '').match(/(?<=\]\(|(?:src|href)=")[^)"\s]+/g) ?? [];
  const links = targets
    .filter((target) => !URL.canParse(target))
    .map((target) => {
      const [file, anchor] = target.split('#');
      return { file: file ? join(dirname(path), file) : path, anchor };
    });
  return { path, text, blocks, prose, spans, links };
}

const inDocs = readdirSync('docs').map((name) => `docs/${name}`);

export const pages = ['README.md', 'examples/README.md', ...inDocs]
  .filter((path) => path.endsWith('.md') && existsSync(path))
  .map(readPage);
