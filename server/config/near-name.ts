import { distance } from 'fastest-levenshtein';

const bare = (name: string): string => name.toUpperCase().replace(/[^A-Z\d]/g, '');
const sorted = (name: string): string => [...name].sort().join('');

/**
 * The known name that `given` is a slip of the hand for: it differs in case or punctuation, in the order of its
 * letters, or by a letter or two. `prefix` is what all known names start with, and earns no second letter.
 */
export function nearName(given: string, known: Iterable<string>, prefix = ''): string | undefined {
  const typed = bare(given);
  let best: { name: string; edits: number } | undefined;
  for (const name of known) {
    const right = bare(name);
    const edits = Math.min(distance(typed, right), sorted(typed) === sorted(right) ? 1 : Infinity);
    const mostEdits = right.length - bare(prefix).length > 6 ? 2 : 1;
    if (edits <= mostEdits && edits < (best?.edits ?? Infinity)) best = { name, edits };
  }
  return best?.name;
}
