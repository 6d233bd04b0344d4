// Text edits that keep the user's parentheses, comments and parameters intact.
import type { Dialect } from '../../core/catalog';
import { sumOf } from '../../core/collections';
import type { Range, TextEdit } from '../../core/range';
import type { Expression } from '../../sql/ast';
import type { Block, Join } from '../../sql/blocks';
import { hasOperator, whereConjuncts } from '../../sql/conditions';
import { columnAsWritten } from '../../sql/labels';
import type { Reference } from '../../logic/references';

export function insertion(offset: number, text: string): TextEdit {
  return { range: { start: offset, end: offset }, text };
}

/** The range with the parentheses around it, for which the syntax tree has no node. */
export function withParentheses(range: Range, text: string): Range {
  const start = spaceBefore(range.start, text) - 1;
  const closing = /^\s*\)/.exec(text.slice(range.end));
  return text[start] === '(' && closing
    ? withParentheses({ start, end: range.end + closing[0].length }, text)
    : range;
}

/** Where the white space before an offset begins. */
function spaceBefore(offset: number, text: string): number {
  return text.slice(0, offset).trimEnd().length;
}

/** Deletes the range and the white space before it, unless that ends a comment. */
export function removal(range: Range, text: string): TextEdit {
  const start = spaceBefore(range.start, text);
  const lineBefore = text.slice(text.lastIndexOf('\n', start - 1) + 1, start);
  return { range: /--|#/.test(lineBefore) ? range : { start, end: range.end }, text: '' };
}

/**
 * Deletes some, but not all, items of a list with their separators.
 * Undefined when a comment or a parenthesis stands beside a separator that would go.
 */
export function removalFromList(
  items: readonly Range[],
  removed: readonly Range[],
  separator: RegExp,
  text: string,
): TextEdit[] | undefined {
  const ranges = items.map((item) => withParentheses(item, text));
  const firstKept = items.findIndex((item) => !removed.includes(item));
  const edits: TextEdit[] = [];
  for (const [position, range] of ranges.entries()) {
    if (!removed.includes(items[position])) continue;
    const gap =
      position < firstKept
        ? { start: range.end, end: ranges[position + 1].start }
        : { start: ranges[position - 1].end, end: range.start };
    if (!separator.test(text.slice(gap.start, gap.end).trim())) return undefined;
    edits.push({
      range: { start: Math.min(gap.start, range.start), end: Math.max(gap.end, range.end) },
      text: '',
    });
  }
  return edits;
}

/** Deletes some, but not all, of a condition's conjuncts. */
export function removalOfConjuncts(
  conjuncts: readonly Expression[],
  removed: readonly Expression[],
  text: string,
): TextEdit[] | undefined {
  const rangesOf = (expressions: readonly Expression[]): Range[] => expressions.map(({ range }) => range);
  return removalFromList(rangesOf(conjuncts), rangesOf(removed), /^(AND|&&)$/i, text);
}

/** Deletes conjuncts of WHERE, and the keyword if none is left. */
export function removalFromWhere(
  removed: readonly Expression[],
  block: Block,
  text: string,
): TextEdit[] | undefined {
  const conjuncts = whereConjuncts(block);
  if (!block.where || removed.length === 0) return [];
  if (removed.length < conjuncts.length) return removalOfConjuncts(conjuncts, removed, text);
  return [removal({ start: block.where.keyword.start, end: endOfWhere(block, text) }, text)];
}

/** Where WHERE ends, or else FROM. */
function endOfWhere(block: Block, text: string): number {
  return block.where ? withParentheses(block.where.condition.range, text).end : block.fromRange.end;
}

/** Adds `AND addition` to the condition that has these conjuncts. */
export function extension(conjuncts: readonly Expression[], addition: string, text: string): TextEdit[] {
  const last = conjuncts[conjuncts.length - 1];
  const range = withParentheses(last.range, text);
  return range === last.range && isLooserThanAnd(last)
    ? [insertion(range.start, '('), insertion(range.end, `) AND ${addition}`)]
    : [insertion(range.end, ` AND ${addition}`)];
}

/** The conditions as the user wrote them, joined by AND. */
export function conjunctionText(conditions: readonly Expression[], text: string): string {
  return conditions
    .map((condition) => {
      const written = text.slice(condition.range.start, condition.range.end);
      return isLooserThanAnd(condition) ? `(${written})` : written;
    })
    .join(' AND ');
}

function isLooserThanAnd(expression: Expression): boolean {
  return hasOperator(expression, ['OR', 'XOR']);
}

/** Whether moving the conditions back to the offset could change which value a `?` is bound to. */
export function reordersParameters(moved: readonly Expression[], offset: number, text: string): boolean {
  const marks = (start: number, end: number): number => text.slice(start, end).split('?').length - 1;
  const movedMarks = sumOf(moved, ({ range }) => marks(range.start, range.end));
  return movedMarks > 0 && marks(offset, Math.max(...moved.map(({ range }) => range.end))) > movedMarks;
}

/** `USING (…)`, where that is how the join is written. */
export function usingClauseOf({ using, conditionKeyword, conditionRange }: Join): Range | undefined {
  return (
    using && conditionKeyword && conditionRange && { start: conditionKeyword.start, end: conditionRange.end }
  );
}

export function pairsText(pairs: Reference['pairs'], dialect: Dialect): string {
  return pairs
    .map(({ child, parent }) => `${columnAsWritten(child, dialect)} = ${columnAsWritten(parent, dialect)}`)
    .join(' AND ');
}

/** Adds terms to GROUP BY, or a GROUP BY of them. */
export function additionToGroupBy(terms: string, block: Block, text: string): TextEdit {
  const last = block.groupBy?.items.at(-1);
  return last
    ? insertion(withParentheses(last.range, text).end, `, ${terms}`)
    : newClause('GROUP BY', terms, endOfWhere(block, text), block, text);
}

/** Adds a conjunct to WHERE, or a WHERE of it. */
export function additionToWhere(condition: string, block: Block, text: string): TextEdit[] {
  return block.where
    ? extension(whereConjuncts(block), condition, text)
    : [newClause('WHERE', condition, block.fromRange.end, block, text)];
}

/** It follows the block's FROM in letter case, and in starting a line. */
function newClause(keyword: string, body: string, offset: number, { anchor }: Block, text: string): TextEdit {
  const lead = /\r?\n[ \t]*$/.exec(text.slice(0, anchor.start))?.[0] ?? ' ';
  return insertion(offset, `${lead}${inCaseOf(anchor, keyword, text)} ${body}`);
}

/** The keywords in lower case, if that is how the model is written. */
export function inCaseOf(model: Range, keywords: string, text: string): string {
  return /[A-Z]/.test(text.slice(model.start, model.end)) ? keywords : keywords.toLowerCase();
}

/** Where a call has its DISTINCT. */
export function distinctIn(
  { range }: Expression,
  text: string,
): { keyword: Range; withSpace: Range } | undefined {
  const [whole, before] = /^(\w+\s*\(\s*)DISTINCT\s*/i.exec(text.slice(range.start, range.end)) ?? [];
  if (!whole) return undefined;
  const start = range.start + before.length;
  return {
    keyword: { start, end: start + 'DISTINCT'.length },
    withSpace: { start, end: range.start + whole.length },
  };
}

/** The clauses that have a body, in parentheses. In a block of several lines each gets one, indented at `offset`. */
export function subqueryText(
  clauses: [string, string][],
  offset: number,
  block: Block,
  text: string,
): string {
  const lines = clauses.flatMap(([keyword, body]) =>
    body ? `${inCaseOf(block.anchor, keyword, text)} ${body}` : [],
  );
  const lineEnd = /\r?\n/.exec(text.slice(block.range.start, block.range.end))?.[0];
  if (!lineEnd) return `(${lines.join(' ')})`;
  const indent = /^[ \t]*/.exec(text.slice(text.lastIndexOf('\n', offset) + 1))![0];
  const deeper = indent + (indent.includes('\t') ? '\t' : '  ');
  return `(${lines.map((line) => lineEnd + deeper + line).join('')}${lineEnd}${indent})`;
}
