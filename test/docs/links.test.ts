import { existsSync } from 'node:fs';
import { expect, it } from 'vitest';
import { pages, readPage } from './pages.js';

/** A page's anchors, as GitHub makes them from its headings. */
function anchorsOf(path: string): string[] {
  const headings = readPage(path).prose.match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

it.each(pages)('$path links only to files and headings that exist', ({ links }) => {
  const broken = links.filter(
    ({ file, anchor }) =>
      !existsSync(file) || (anchor && file.endsWith('.md') && !anchorsOf(file).includes(anchor)),
  );
  expect(broken).toEqual([]);
});
