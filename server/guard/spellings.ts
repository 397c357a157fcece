import {
  createSimpleTransformer,
  remapCharactersTransformer,
  resolveConfusablesTransformer,
  resolveLeetSpeakTransformer,
  type SimpleTransformerContainer,
} from 'obscenity';

/** One way to read disguised text: each character becomes a plain one, a space, or nothing. */
export type Spelling = SimpleTransformerContainer[];

const INVISIBLE = /[\p{Default_Ignorable_Code_Point}\p{Script=Inherited}]/gu;
/** Apostrophes are not among them, or "he'll" and "who're" would be words to block. */
const SEPARATOR = /(?!['’])[\s\p{Cc}\p{P}\p{Sm}\p{Sc}\p{Sk}\u2800]/u;

function eachCharacter(change: (character: string) => string): SimpleTransformerContainer {
  return createSimpleTransformer((code) => change(String.fromCodePoint(code)).codePointAt(0));
}

const withoutAccents = eachCharacter((character) => {
  if (character < '\x80') return character;
  const bare = character.normalize('NFKD').replace(INVISIBLE, '');
  return [...bare].length > 1 ? character : bare;
});
const lowerCase = eachCharacter((character) => character.toLowerCase().replace('ς', 'σ'));
const separatorsAsSpaces = eachCharacter((character) => (SEPARATOR.test(character) ? ' ' : character));

function lookAlikes(strokes: Record<string, string>): Spelling {
  return [
    withoutAccents,
    remapCharactersTransformer(strokes),
    resolveConfusablesTransformer(),
    resolveLeetSpeakTransformer(),
    lowerCase,
    separatorsAsSpaces,
  ];
}

/** Serves every script, and takes `/` or `!` between letters as spacing. */
export const AS_WRITTEN: Spelling = [withoutAccents, lowerCase, separatorsAsSpaces];
/** An upright stroke may stand for an i or for an l, so text is read both ways. */
export const DISGUISED: Spelling[] = [lookAlikes({ i: '|ІΙӀıι' }), lookAlikes({ l: '1|!I' })];

export function respell(text: string, spelling: Spelling): string {
  let result = '';
  for (const character of text) {
    let code = character.codePointAt(0);
    for (const { transform } of spelling) code = code === undefined ? code : transform(code);
    if (code !== undefined) result += String.fromCodePoint(code);
  }
  return result;
}
