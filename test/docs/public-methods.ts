import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path/posix';
import { parseSync } from 'vite';

export interface PublicMethod {
  /** Such as `Room.ask`, or `connect`. */
  label: string;
  name: string;
  /** The code after each `@example` in its comments, over all its overloads. */
  examples: string[];
}

/** A program writes the functions of these types, and doesn't call them. */
const WRITTEN_BY_USERS = /^(Game|ClientEvents|ServerEvents|\w+Options)$/;

const modules = new Map();

function parse(file: string) {
  if (!modules.has(file)) {
    const text = readFileSync(file, 'utf8');
    const { program, comments } = parseSync(file, text);
    modules.set(file, { text, comments, statements: program.body });
  }
  return modules.get(file);
}

const isOurs = ({ source }) => source?.value.startsWith('.');
const fileOf = (file: string, { source }) => join(dirname(file), source.value.replace(/\.js$/, '.d.ts'));

/** The statements that declare a name, wherever the file has it from. */
function declarationsOf(file: string, name: string) {
  return parse(file).statements.flatMap((statement) => {
    if ((statement.declaration ?? statement).id?.name === name) return [{ file, statement }];
    if (!isOurs(statement)) return [];
    if (!statement.specifiers) return declarationsOf(fileOf(file, statement), name);
    const found = statement.specifiers.find(({ exported, local }) => (exported ?? local).name === name);
    return found ? declarationsOf(fileOf(file, statement), (found.imported ?? found.local).name) : [];
  });
}

function exportsOf(file: string): string[] {
  return parse(file).statements.flatMap((statement) => {
    if (statement.type === 'ExportAllDeclaration') return exportsOf(fileOf(file, statement));
    if (statement.type !== 'ExportNamedDeclaration') return [];
    return statement.declaration?.id?.name ?? statement.specifiers.map(({ exported }) => exported.name);
  });
}

function examplesBefore(file: string, { start }): string[] {
  const { text, comments } = parse(file);
  const comment = comments.findLast(({ end }) => end <= start);
  if (!comment || text.slice(comment.end, start).trim()) return [];
  const [, ...examples] = comment.value.replace(/^ *\* ?/gm, '').split('@example');
  return examples.map((example: string) => example.trim());
}

/** The functions that a declaration file exports, and the methods of its types, of their bases and of their properties. */
export function publicMethodsOf(entry: string): PublicMethod[] {
  const methods = new Map<string, PublicMethod>();
  const seen = new Set();

  function add(label: string, name: string, examples: string[]): void {
    methods.set(label, { label, name, examples: [...(methods.get(label)?.examples ?? []), ...examples] });
  }

  function visitMembers(file: string, owner: string, members): void {
    for (const member of members) {
      const name = member.key?.name;
      if (!name || member.accessibility === 'private') continue;
      const type = (member.typeAnnotation ?? member.value?.returnType)?.typeAnnotation;
      if (member.kind === 'method') add(`${owner}.${name}`, name, examplesBefore(file, member));
      else if (type?.members) visitMembers(file, `${owner}.${name}`, type.members);
      else if (type?.typeName) visit(file, type.typeName.name);
    }
  }

  function visit(from: string, name: string | undefined): void {
    if (!name || WRITTEN_BY_USERS.test(name)) return;
    for (const { file, statement } of declarationsOf(from, name)) {
      if (seen.has(statement)) continue;
      seen.add(statement);
      const node = statement.declaration ?? statement;
      if (node.type === 'TSDeclareFunction') add(name, name, examplesBefore(file, statement));
      visitMembers(file, name, node.body?.body ?? node.typeAnnotation?.members ?? []);
      visit(file, node.superClass?.name);
      for (const { expression } of node.extends ?? []) visit(file, expression.name);
    }
  }

  for (const name of exportsOf(entry)) visit(entry, name);
  return [...methods.values()];
}
