// Finds the SQL in a program's strings.
import type { ProgramLanguage } from '../../core/languages';
import type { Range } from '../../core/range';
import { directivesIn } from '../directives';
import type { SqlText } from '../file';
import { UNKNOWN_REST } from '../templates';
import { Assembly } from './assemble';
import { type Node, type Program, readProgram } from './grammars';
import { literalNodes, rangeOf, readLiteral } from './literals';
import { type Piece, piecesOf, wholeString } from './pieces';
import { kindOfSql, OPENING_WORD } from './recognise';
import { sequelOf } from './sequel';
import { assignmentOf, isComment } from './shapes';
import { combined } from './styles';

export function sqlInProgram(
  text: string,
  language: ProgramLanguage,
  grammarFolder: string,
): Promise<SqlText[]> {
  return readProgram(text, language, grammarFolder, (program) => {
    const directives = directivesInComments(program);
    const texts = sqlStrings(program).map(({ pieces, extent, isOpen, isFragment }) => {
      const count = directives.findLastIndex(({ start }) => start < extent.end) + 1;
      const assembly = withDirectives(directives.splice(0, count), extent.start, program);
      if (isFragment) assembly.addForeign(`${UNKNOWN_REST} `, extent.start);
      assembly.addPieces(pieces);
      if (isOpen && !/;\s*$/.test(assembly.text)) assembly.addForeign(`\n${UNKNOWN_REST}`);
      return assembly;
    });
    if (directives.length > 0) texts.push(withDirectives(directives, Infinity, program));
    return texts.map(({ text, embedding }) => ({ text, embedding }));
  });
}

interface SqlString {
  pieces: Piece[];
  extent: Range;
  /** The program may add to it. */
  isOpen: boolean;
  /** It goes into other SQL, whose names it may use. */
  isFragment: boolean;
}

/** In the order of the file. None lies within another. */
function sqlStrings(program: Program): SqlString[] {
  const found: SqlString[] = [];
  const seen = new Set<number>();
  for (const node of literalNodes(program)) {
    if (seen.has(node.id) || !mayOpenStatement(node, program)) continue;
    const whole = wholeString(node, program);
    const own = piecesOf(whole, program);
    const isNested = found
      .slice(-1)
      .some(({ extent }) => extent.start <= node.startIndex && node.startIndex < extent.end);
    if (isNested || isDocumentation(whole, program) || isForEntities(whole, program)) continue;
    for (const piece of own) if (piece.kind === 'literal') seen.add(piece.node.id);
    if (!OPENING_WORD.test(new Assembly(program).addPieces(own).text)) continue;
    const { appended, isOpen, format } = sequelOf(whole, program);
    const pieces = [...withoutCollector(own, whole), ...appended].map((piece) =>
      piece.kind === 'literal' && format
        ? { ...piece, literal: { ...piece.literal, style: combined(piece.literal.style, format) } }
        : piece,
    );
    const { text, embedding } = new Assembly(program).addPieces(pieces);
    const kind = kindOfSql(text, isLabelled(node, program));
    if (!kind) continue;
    const extent = { start: embedding.runs[0].file.start, end: embedding.runs.at(-1)!.file.end };
    const isAppended = whole.parent !== null && assignmentOf(whole.parent)?.appends === true;
    found.push({
      pieces,
      extent,
      isOpen: isOpen || kind === 'fragment',
      isFragment: isAppended || kind === 'fragment',
    });
  }
  return found.sort((a, b) => a.extent.start - b.extent.start);
}

/** A string that starts with a constant or a template may get its first word from there. */
function mayOpenStatement(node: Node, program: Program): boolean {
  const content = node.type === 'heredoc_beginning' ? readLiteral(node, program).content : rangeOf(node);
  const text = program.text.slice(content.start, content.end);
  return OPENING_WORD.test(text) || /\b(?:join|where|group by)\s/i.test(text);
}

/** In `builder.append("…")` the builder is no part of the text. */
function withoutCollector(pieces: Piece[], whole: Node): Piece[] {
  return pieces[0].kind === 'code' && whole.parent?.type === 'expression_statement'
    ? pieces.slice(1)
    : pieces;
}

/** A string that stands as a statement is Python's form of a comment. */
function isDocumentation(whole: Node, { language }: Program): boolean {
  return (
    (language === 'python' && whole.type === 'string' && whole.parent?.type === 'expression_statement') ||
    (whole.parent?.type === 'attribute' && language === 'rust')
  );
}

/** JPA's annotations hold its own language, unless they say otherwise. */
function isForEntities(whole: Node, { language, text }: Program): boolean {
  if (language !== 'java' && language !== 'kotlin') return false;
  let annotation = whole.parent;
  for (let level = 0; annotation && annotation.type !== 'annotation' && level < 4; level++)
    annotation = annotation.parent;
  if (annotation?.type !== 'annotation' || /native/i.test(annotation.text.replace(whole.text, '')))
    return false;
  return /^import (?:org\.springframework\.data\.jpa|ja\w+\.persistence)\b/m.test(text);
}

function isLabelled(node: Node, { text }: Program): boolean {
  const before = text.slice(Math.max(0, node.startIndex - 20), node.startIndex);
  return (
    /(?:\bsql|\/\*\s*sql\s*\*\/\s*)$/i.test(before) || /^<<[<~-]?\s*['"]?SQL\b/.test(node.text.slice(0, 20))
  );
}

/** The place of each directive in the program's own comments. */
function directivesInComments({ text, root }: Program): Range[] {
  return [...text.matchAll(/(?:\/\/|#|\*)[ \t]*((?:jedi-sql|@conn)\s.*?)\s*(?:\*\/.*)?$/gim)].flatMap(
    (match) => {
      const start = match.index + match[0].indexOf(match[1]);
      const node = root.namedDescendantForIndex(start);
      const isDirective = node && isComment(node.type) && directivesIn(match[1], 0).length > 0;
      return isDirective ? { start, end: Math.min(start + match[1].length, rangeOf(node).end) } : [];
    },
  );
}

/** Each as a comment of SQL. One that stands after `before` cannot keep its place, as runs are in order. */
function withDirectives(directives: Range[], before: number, program: Program): Assembly {
  const assembly = new Assembly(program);
  for (const range of directives) {
    assembly.addForeign('/* ', Math.min(range.start, before));
    if (range.start < before) assembly.addVerbatim(range);
    else assembly.addForeign(program.text.slice(range.start, range.end));
    assembly.addForeign(' */ ');
  }
  return assembly;
}
