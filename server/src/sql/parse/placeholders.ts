// A placeholder is a parameter where a value must stand. Anywhere else it may be any SQL at all.
import type { Expression, Name, Select } from '../ast';
import { mapChildren } from '../expressions';
import { variableOf } from '../templates';
import type { Token } from '../tokens';
import { atClauseEnd, joinLength } from './boundaries';
import type { Cursor } from './cursor';
import { parseExpression } from './expression';

const BEFORE_CLAUSE = /^(SELECT|DISTINCT|WHERE|ON|HAVING|BY|AND|OR|NOT)$/;

/** Jinja's `{% if %}` or `{% for %}`, with all that it encloses. */
export function isSection({ kind, text }: Token): boolean {
  return kind === 'template' && text.startsWith('{%');
}

export function parsePlaceholder(cursor: Cursor): Expression {
  const first = cursor.token;
  const isWhole = cursor.peek(1).key !== '.' && !isSection(first);
  const before = cursor.peek(-1).key;
  const reason = cursor.skipTemplate();
  if (!isWhole) cursor.isIntact = false;
  const node: Expression = {
    kind: 'unknown',
    reason,
    placeholder: isWhole ? first.text : '',
    range: cursor.rangeFrom(first),
  };
  // Python's drivers bind `%s` anywhere. As a whole clause it is rather left for printf to fill.
  const isClause = BEFORE_CLAUSE.test(before) && (atClauseEnd(cursor) || /^(AND|OR)$/.test(cursor.key));
  return /^%(\(\w+\))?[sdf]$/.test(first.text) && !isClause ? asValue(node) : node;
}

/** For an expression in the place of a value. */
export function asValue(node: Expression): Expression {
  if (node.kind !== 'unknown') return mapChildren(node, asValue);
  const { placeholder, range } = node;
  return placeholder ? { kind: 'parameter', name: placeholder, key: variableOf(placeholder), range } : node;
}

export function parseValue(cursor: Cursor, floor?: number): Expression {
  const value = parseExpression(cursor, floor);
  return cursor.hasTemplates ? asValue(value) : value;
}

/** Passes a placeholder that stands for clauses, or for the rest of one, with all up to the next clause. */
export function passOpenPart(cursor: Cursor, select: Select, isInFrom = false): void {
  while (cursor.token.kind === 'template') {
    const reason = cursor.complaint();
    select.open ??= reason;
    cursor.next();
    // It might be the kind of a join, an alias or an operator.
    if (isInFrom && !atClauseEnd(cursor) && !/^(AND|OR)$/.test(cursor.key)) select.fromProblem ??= reason;
    for (; !atClauseEnd(cursor); cursor.skip()) {
      if (cursor.key !== ',' && joinLength(cursor) > 0) select.fromProblem ??= reason;
    }
  }
}

const SQLC_PARAMETER = /^(ARG|NARG|SLICE)$/;

/** `sqlc.arg(name)` and its kin. */
export function parseSqlcParameter(cursor: Cursor): Expression | undefined {
  const first = cursor.token;
  if (!cursor.sees('SQLC', '.') || !SQLC_PARAMETER.test(cursor.peek(2).key)) return undefined;
  cursor.at += 3;
  const { text } = cursor.parenthesised(() => cursor.name());
  const range = cursor.rangeFrom(first);
  return { kind: 'parameter', name: cursor.text.slice(range.start, range.end), key: `@${text}`, range };
}

/** The table whose columns `sqlc.embed(table)` selects. */
export function parseSqlcEmbed(cursor: Cursor): Name | undefined {
  return cursor.take('SQLC', '.', 'EMBED') ? cursor.parenthesised(() => cursor.name()) : undefined;
}

/** Grafana's `$__timeFilter(day)` keeps a range of a column. Its other macros are functions that only it knows. */
export function parseGrafanaMacro(cursor: Cursor): Expression {
  const first = cursor.next();
  const args = cursor.parenthesised(() => {
    const list = cursor.key === ')' ? [] : [parseExpression(cursor)];
    // Further arguments, such as 5m, are no SQL.
    while (!cursor.atEnd && cursor.key !== ')') cursor.skip();
    return list;
  });
  const range = cursor.rangeFrom(first);
  const bound: Expression = { kind: 'parameter', name: first.text, range };
  if (args.length === 0) return bound;
  if (first.text.endsWith('Filter'))
    return { kind: 'between', not: false, operand: args[0], low: bound, high: bound, range };
  return { kind: 'call', name: first.text, args, distinct: false, star: false, range };
}
