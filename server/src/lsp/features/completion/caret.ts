// What the text around the caret asks for.
import type { Catalog } from '../../../core/catalog';
import { sumOf } from '../../../core/collections';
import { covers, type Range } from '../../../core/range';
import type { Limits } from '../../../core/settings';
import type { Statement } from '../../../core/statement';
import type { Block, Join, JoinTree, ResolvedStatement } from '../../../sql/blocks';
import { wordSet } from '../../../sql/keywords';
import { resolveStatement } from '../../../sql/resolve';
import { tokenize, type Token } from '../../../sql/tokens';
import { blocksAround } from '../name-at';

export interface Caret {
  /** The word that is being typed, which a suggestion replaces. It may be empty. */
  range: Range;
  /** As much of it as stands before the caret. */
  typed: string;
  /** The statement with a made-up name in that word's place and its parentheses closed, so that it parses. */
  resolved: ResolvedStatement;
  /** The innermost block around the caret, and then those around that. */
  blocks: Block[];
  /** The name before the dot, as in `alias.`. */
  qualifier?: string;
  /** The tokens before the word and its qualifier. */
  before: Token[];
  next: Token;
  wants?: Want;
}

export type Want =
  /** `join` is given where a whole join would fit, with its alias and condition. */
  | { kind: 'table'; join?: Join }
  | { kind: 'condition'; join: Join }
  | { kind: 'grouping' }
  | { kind: 'column' };

export const PLACEHOLDER = 'jedi_sql_caret';

const BEFORE_OPERAND =
  wordSet(`SELECT DISTINCT ALL WHERE ON AND OR NOT BY HAVING SET CASE WHEN THEN ELSE BETWEEN
  LIKE RETURNING , ( = == <> != < <= > >= <=> + - / % ||`);
const AFTER_SOURCE =
  wordSet(`; ) WHERE GROUP ORDER HAVING LIMIT UNION EXCEPT INTERSECT WINDOW SET JOIN INNER LEFT
  RIGHT FULL CROSS NATURAL`);

/** Undefined within a string, a number or a comment. */
export function caretIn(
  statement: Statement,
  offset: number,
  catalog: Catalog,
  limits: Limits,
): Caret | undefined {
  const { text } = statement;
  const written = tokenize(text, catalog.syntax).tokens;
  const word = written.find(
    ({ kind, start, end }) => (kind === 'word' || kind === 'name') && start < offset && offset <= end,
  );
  const range = { start: word?.start ?? offset, end: word?.end ?? offset };
  const unclosed = sumOf(written, ({ key }) => Number(key === '(') - Number(key === ')'));
  const patched = `${text.slice(0, range.start)}${PLACEHOLDER} ${text.slice(range.end)}\n${')'.repeat(Math.max(0, unclosed))}`;
  const { tokens } = tokenize(patched, catalog.syntax);
  const at = tokens.findIndex((token) => token.start === range.start && token.text === PLACEHOLDER);
  if (at < 0) return undefined;

  const resolved = resolveStatement({ ...statement, text: patched }, catalog, limits);
  const isQualified = tokens[at - 1]?.key === '.';
  const caret = {
    range,
    typed: text.slice(range.start, offset),
    resolved,
    blocks: blocksAround(resolved, range.start),
    qualifier: isQualified ? tokens[at - 2]?.text : undefined,
    before: tokens.slice(0, isQualified ? Math.max(0, at - 2) : at),
    next: tokens[at + 1],
  };
  return { ...caret, wants: wantAt(caret) };
}

function wantAt({ range, blocks: [block], qualifier, before, next }: Caret): Want | undefined {
  if (!block) return undefined;
  const previous = before.at(-1)?.key ?? '';
  const joins = joinsIn(block.from);
  const source = block.sources.find(({ nameRange, query }) => !query && covers(nameRange, range.start));
  if (source) {
    const join = joins.find(({ right }) => right.kind === 'source' && right.source === source);
    const isOpen = next.kind === 'end' || next.kind === 'template' || AFTER_SOURCE.has(next.key);
    return { kind: 'table', join: join?.written === 'join' && isOpen && !qualifier ? join : undefined };
  }
  if (qualifier !== undefined) return { kind: 'column' };
  const join = joins.find(({ conditionKeyword }) => conditionKeyword?.end === before.at(-1)?.end);
  if (join && previous === 'ON') return { kind: 'condition', join };
  if (previous === 'BY' && before.at(-2)?.key === 'GROUP') return { kind: 'grouping' };
  return BEFORE_OPERAND.has(previous) ? { kind: 'column' } : undefined;
}

function joinsIn(tree: JoinTree): Join[] {
  const joins: Join[] = [];
  for (; tree.kind === 'join'; tree = tree.left) joins.push(tree, ...joinsIn(tree.right));
  return joins;
}
