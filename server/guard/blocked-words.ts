import {
  collapseDuplicatesTransformer,
  type LiteralNode,
  type Node,
  type ParsedPattern,
  RegExpMatcher,
  SyntaxKind,
} from 'obscenity';
import { messageOf } from '../../shared/errors.js';
import { ConfigError } from '../config/setting.js';
import { AS_WRITTEN, DISGUISED, respell, type Spelling } from './spellings.js';
import { type ListedWord, readWordList } from './word-list.js';

/** A letter three times or more is stretched. Twice is spelling: "good" is not "god". */
const STRETCH = 3;
const UNSPACED_SCRIPT = '[\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}]';
const UNSEEN = '[\\p{M}\\p{Default_Ignorable_Code_Point}]*';
/** Matches at a place that has letters, or digits, on both sides. */
const WITHIN_RUN = new RegExp(`(?<=\\p{L}${UNSEEN})${UNSEEN}\\p{L}|(?<=\\d)\\d`, 'uy');
/** Matches where such a run holds two words all the same: BigWord, BIGWord, or a script without spaces. */
const NEW_WORD = new RegExp(
  `(?<=\\p{Ll})\\p{Lu}|(?<=\\p{Lu})\\p{Lu}\\p{Ll}|${UNSPACED_SCRIPT}|(?<=${UNSPACED_SCRIPT})`,
  'uy',
);

interface Term extends ListedWord {
  pattern: ParsedPattern;
  outline: string;
}

/** Terms by the first few letters of their outline. */
type TermIndex = Map<string, Term[]>;
const INDEXED_LETTERS = 3;

/** From `start` up to, and without, `end`. */
interface Span {
  start: number;
  end: number;
}

/** What is left of a word however it is spaced or stretched. */
const outlineOf = (spelt: string): string => spelt.replaceAll(' ', '').replace(/(.)\1+/gu, '$1');

const literal = (text: string): LiteralNode => ({
  kind: SyntaxKind.Literal,
  chars: [...text].map((character) => character.codePointAt(0) as number),
});
const optional = (text: string): Node => ({ kind: SyntaxKind.Optional, childNode: literal(text) });

/** Allows a space between any two letters, and any letter to be stretched. */
function patternOf(spelt: string): ParsedPattern {
  const runs = spelt.replaceAll(' ', '').match(/(.)\1*/gu) ?? [];
  const nodes = runs.flatMap((run) => {
    const letters = [...run].slice(0, STRETCH);
    const spaced = letters.flatMap((letter) => [optional(' '), literal(letter)]);
    const stretch = (letters[0] as string).repeat(STRETCH - letters.length);
    return stretch ? [...spaced, optional(stretch)] : spaced;
  });
  return { nodes: nodes.slice(1), requireWordBoundaryAtStart: false, requireWordBoundaryAtEnd: false };
}

/** Undefined if this spelling would take the word for another: "a$$" as written is no more than "a". */
function termOf(word: ListedWord, spelling: Spelling): Term | undefined {
  const spelt = respell(word.text, spelling);
  if (!spelt || spelt !== spelt.trim() || (spelling !== AS_WRITTEN && isNumber(word.text))) return undefined;
  return { ...word, pattern: patternOf(spelt), outline: outlineOf(spelt) };
}

const isNumber = (text: string): boolean => /^[\d\s.,:/()-]+$/.test(text);

// The library's own word boundaries know ASCII only, and see the text after "(" has become a "c".
function isBoundary(text: string, index: number): boolean {
  WITHIN_RUN.lastIndex = NEW_WORD.lastIndex = index;
  return !WITHIN_RUN.test(text) || NEW_WORD.test(text);
}

/** The matcher does not count the rest of a stretched last letter, nor its accents, as part of a match. */
function endOfStretch(text: string, { start, end }: Span, spelling: Spelling): number {
  const spelt = [...respell(text.slice(start, end), spelling)];
  const last = spelt.at(-1) as string;
  const isStretched = spelt.slice(-STRETCH).join('') === last.repeat(STRETCH);
  let index = end;
  for (const character of text.slice(end)) {
    const next = respell(character, spelling);
    if (next && !(isStretched && next === last)) break;
    index += character.length;
  }
  return index;
}

/** The matcher tries its terms one by one, so it gets only those that stand a chance. */
function likelyTerms(outline: string, index: TermIndex): Term[] {
  const terms = new Set<Term>();
  for (let start = 0; start < outline.length; start++) {
    for (let length = 1; length <= INDEXED_LETTERS; length++) {
      for (const term of index.get(outline.slice(start, start + length)) ?? []) {
        if (outline.startsWith(term.outline, start)) terms.add(term);
      }
    }
  }
  return [...terms];
}

function findTerms(text: string, spelling: Spelling, index: TermIndex): Span[] {
  const terms = likelyTerms(outlineOf(respell(text, spelling)), index);
  if (terms.length === 0) return [];
  const matcher = new RegExpMatcher({
    blacklistedTerms: terms.map(({ pattern }, id) => ({ id, pattern })),
    blacklistMatcherTransformers: [
      ...spelling,
      collapseDuplicatesTransformer({ defaultThreshold: STRETCH, customThresholds: new Map([[' ', 1]]) }),
    ],
  });
  return matcher.getAllMatches(text).flatMap(({ termId, startIndex: start, endIndex }) => {
    const { hasOpenStart, hasOpenEnd } = terms[termId] as Term;
    const end = endOfStretch(text, { start, end: endIndex + 1 }, spelling);
    const found = text.slice(start, end);
    // A sign that stood for a letter is one here too: "cl4ss" is a single word.
    const asLetters = spelling === AS_WRITTEN ? found : found.replace(/^[!-@|]|[!-@|]$/g, 'x');
    const read = text.slice(0, start) + asLetters + text.slice(end);
    const isWhole = (hasOpenStart || isBoundary(read, start)) && (hasOpenEnd || isBoundary(read, end));
    const isPlainNumber = spelling !== AS_WRITTEN && isNumber(found);
    // As in "it's hit".
    const beginsInContraction = /\p{L}['’]$/u.test(text.slice(0, start)) && /^\p{L}\s/u.test(found);
    return isWhole && !isPlainNumber && !beginsInContraction ? [{ start, end }] : [];
  });
}

/** The words of `--block-words`. They are found as whole words, whatever their case, spacing or look-alike letters. */
export class BlockedWords {
  private readonly termsBySpelling = new Map<Spelling, TermIndex>();

  /** Without a file, nothing is blocked. Throws a `ConfigError` for a file that is not a list of words. */
  constructor(file: string | undefined) {
    if (file === undefined) return;
    try {
      for (const word of readWordList(file)) this.add(word);
    } catch (error) {
      throw new ConfigError(`--block-words ${file}: ${messageOf(error)}.`);
    }
  }

  isIn(text: string): boolean {
    return this.find(text).length > 0;
  }

  /** Each character of a blocked word becomes a `*`. */
  mask(text: string): string {
    const spans = this.find(text);
    if (spans.length === 0) return text;
    return text.replace(/./gsu, (character, index: number) =>
      spans.some(({ start, end }) => start <= index && index < end) ? '*' : character,
    );
  }

  private add(word: ListedWord): void {
    let isFindable = false;
    for (const spelling of [AS_WRITTEN, ...DISGUISED]) {
      const term = termOf(word, spelling);
      if (!term) continue;
      isFindable = true;
      const index: TermIndex = this.termsBySpelling.get(spelling) ?? new Map();
      const key = term.outline.slice(0, INDEXED_LETTERS);
      this.termsBySpelling.set(spelling, index.set(key, [...(index.get(key) ?? []), term]));
    }
    if (!isFindable) throw new Error(`line ${word.line}, "${word.text}", begins or ends with punctuation`);
  }

  private find(text: string): Span[] {
    return [...this.termsBySpelling].flatMap(([spelling, index]) => findTerms(text, spelling, index));
  }
}
