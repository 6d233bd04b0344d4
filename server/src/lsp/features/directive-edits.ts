import type { TextEdit } from 'vscode-languageserver';
import type { Dialect } from '../../core/catalog';
import type { Profile } from '../../core/profile';
import { nameAsWritten } from '../../sql/names';
import type { Entry } from '../files/layout';
import type { SqlFile } from '../files/sql-file';

/** Space or one comment. An executable comment is code. */
const TRIVIA = /\s+|(?:--|#)[^\r\n]*|\/\*(?!M?!)[^]*?\*\//y;

/**
 * Adds a directive on a line of its own, just above the statement's first word. In a program it goes
 * before that word, and there is no edit if the string cannot hold it.
 */
export function addDirective(file: SqlFile, entry: Entry, directive: string): TextEdit[] | undefined {
  const { text } = entry.statement;
  let start = 0;
  for (TRIVIA.lastIndex = 0; TRIVIA.test(text);) start = TRIVIA.lastIndex;
  if (file.isProgram)
    return file.editsOf(entry, [{ range: { start, end: start }, text: `/* jedi-sql ${directive} */ ` }]);
  const range = file.rangeOf(entry, { start, end: start });
  const before = file.document.getText({ start: { ...range.start, character: 0 }, end: range.start });
  const newline = newlineOf(file);
  const comment = directiveComment(directive) + newline;
  return [{ range, newText: before.trim() === '' ? comment + before : newline + comment }];
}

/** The top of a program is no place for one, and a directive about the file works in any statement. */
export function addFileDirective(file: SqlFile, entry: Entry, directive: string): TextEdit[] | undefined {
  if (file.isProgram) return addDirective(file, entry, directive);
  const start = { line: 0, character: file.document.getText().startsWith('\uFEFF') ? 1 : 0 };
  return [{ range: { start, end: start }, newText: directiveComment(directive) + newlineOf(file) }];
}

export function directiveComment(directive: string): string {
  return `-- jedi-sql ${directive}`;
}

/** A line break or a comment's end in a name would end the comment, and the rest of the name would be SQL. */
export function fitsInComment(text: string): boolean {
  return !/[\r\n\0\u2028\u2029]|\*\//.test(text);
}

/** `a.x, a.y -> b.z`, as an `expect` directive writes it. */
export function expectationOf(
  profile: Profile,
  dependency: { lhs: number[]; rhs: number[] },
  dialect: Dialect,
): string {
  const mention = (position: number): string => {
    const name = profile.columns[position];
    const alias = profile.sources.find(({ columns }) => columns.includes(position))?.alias;
    const parts = alias && name.startsWith(`${alias}.`) ? [alias, name.slice(alias.length + 1)] : [name];
    return parts.map((part) => nameAsWritten(part, dialect)).join('.');
  };
  return `${dependency.lhs.map(mention).join(', ')} -> ${dependency.rhs.map(mention).join(', ')}`.trim();
}

function newlineOf({ document }: SqlFile): string {
  return /\r\n?|\n/.exec(document.getText())?.[0] ?? '\n';
}
