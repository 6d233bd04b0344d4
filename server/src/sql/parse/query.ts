// WITH, set operations, ORDER BY and LIMIT.
import type { Range } from '../../core/range';
import type { Cte, Expression, Insertion, OrderItem, Query, QueryTerm } from '../ast';
import { atClauseEnd, atItemEnd, atQuery, parseUpTo, passTo } from './boundaries';
import { parseOrderItem } from './call';
import type { Cursor } from './cursor';
import { parseNameList, parseTableName } from './from';
import { asValue, parseValue } from './placeholders';
import { emptySelect, parseDelete, parseSelect, parseUpdate, takeEffect } from './select';

/** Never fails: what is broken is noted in the query or in its terms. */
export function parseQuery(cursor: Cursor): Query {
  const first = cursor.token;
  const query = emptyQuery(first);
  cursor.attempt(
    () =>
      cursor.nested(() => {
        if (cursor.take('WITH')) parseWith(cursor, query);
        query.terms.push(parseTerm(cursor));
        for (let operator; (operator = cursor.takeOneOf('UNION', 'INTERSECT', 'EXCEPT'));) {
          query.operators.push(cursor.takeOneOf('ALL', 'DISTINCT') === 'ALL' ? `${operator} ALL` : operator);
          query.terms.push(parseTermOrBroken(cursor, query));
        }
        parseEnding(cursor, query);
      }),
    (reason) => {
      Object.assign(query, emptyQuery(first), { problem: reason });
    },
  );
  query.range = cursor.rangeFrom(first);
  if (cursor.passedExecutableComment(first.start)) query.problem ??= EXECUTABLE_COMMENT;
  return query;
}

export const EXECUTABLE_COMMENT = 'The SQL holds an executable comment (/*! … */), which is never run';

/** A query in parentheses. */
export function parseSubquery(cursor: Cursor): Query {
  if (cursor.key !== '(') cursor.fail();
  const close = cursor.at + (cursor.partner() ?? cursor.fail('A parenthesis is not closed'));
  const open = cursor.next();
  const query = parseQuery(cursor);
  if (cursor.at !== close) query.problem ??= cursor.complaint();
  if (cursor.passedExecutableComment(open.start)) query.problem ??= EXECUTABLE_COMMENT;
  cursor.at = close + 1;
  return query;
}

/** In SQLite, `x IN t` stands for `x IN (SELECT * FROM t)`. So does MySQL's `TABLE t`. */
export function parseTableAsQuery(cursor: Cursor): Query {
  const first = cursor.token;
  const table = parseTableName(cursor);
  const range = cursor.rangeFrom(first);
  const select = emptySelect('select', range);
  select.items = [{ kind: 'star', qualifier: [], range }];
  select.from = { kind: 'table', ...table, range, nameRange: table.name.range };
  return { ...emptyQuery(range), terms: [select] };
}

function emptyQuery({ start, end }: Range): Query {
  return {
    range: { start, end },
    ctes: [],
    recursive: false,
    terms: [],
    operators: [],
    orderBy: [],
    limit: [],
  };
}

function parseWith(cursor: Cursor, query: Query): void {
  const isNested = cursor.peek(-2).key === '(';
  query.recursive = cursor.take('RECURSIVE');
  query.ctes = cursor.list((): Cte => {
    const name = cursor.name();
    const columns = cursor.key === '(' ? parseNameList(cursor) : undefined;
    cursor.expect('AS');
    const not = cursor.take('NOT');
    const hint = cursor.take('MATERIALIZED') ? (not ? 'NOT MATERIALIZED' : 'MATERIALIZED') : undefined;
    return { name, columns, hint, query: parseSubquery(cursor) };
  });
  if (cursor.key === 'INSERT' || cursor.key === 'REPLACE') {
    if (isNested) query.problem = 'The statement writes to the database';
    parseInsertion(cursor).withQuery = query;
  }
}

/** Reads from INSERT up to its rows, and takes note of it in the cursor. */
export function parseInsertion(cursor: Cursor): Insertion {
  cursor.next();
  if (cursor.take('OR')) cursor.next();
  while (cursor.takeOneOf('LOW_PRIORITY', 'HIGH_PRIORITY', 'DELAYED', 'IGNORE', 'INTO'));
  const target = parseTableName(cursor);
  const aliases = cursor.take('AS') ? [cursor.name().text] : [];
  const columns = cursor.key === '(' && !atQuery(cursor, 1) ? parseNameList(cursor) : [];
  const insertion = { target, columns, aliases };
  cursor.insertions.push(insertion);
  return insertion;
}

function parseTerm(cursor: Cursor): QueryTerm {
  if (cursor.key === 'SELECT') return parseSelect(cursor);
  if (cursor.key === 'UPDATE') return parseUpdate(cursor);
  if (cursor.key === 'DELETE') return parseDelete(cursor);
  if (cursor.dialect === 'mysql' && cursor.take('TABLE')) return parseTableAsQuery(cursor).terms[0];
  if (!cursor.take('VALUES')) return { kind: 'nested', query: parseSubquery(cursor) };
  const rows = cursor.list(() => {
    cursor.take('ROW');
    return cursor.parenthesised(() => cursor.list(() => parseValue(cursor)));
  });
  return { kind: 'values', rows };
}

function parseTermOrBroken(cursor: Cursor, query: Query): QueryTerm {
  return cursor.attempt(
    () => parseTerm(cursor),
    (reason) => {
      query.problem ??= reason;
      return { kind: 'values', rows: [] };
    },
  );
}

function parseEnding(cursor: Cursor, query: Query): void {
  const broken = (reason: string): never[] => {
    query.problem ??= reason;
    return [];
  };
  if (cursor.take('ORDER', 'BY')) {
    const item = (): OrderItem[] => parseUpTo(cursor, atItemEnd, () => [parseOrderItem(cursor)], broken);
    query.orderBy = cursor.list(item).flat();
    if (cursor.hasTemplates) for (const key of query.orderBy) key.expression = asValue(key.expression);
    passOpenEnding(cursor, query);
  }
  if (/^(LIMIT|OFFSET|FETCH)$/.test(cursor.key)) {
    const start = cursor.next().key;
    query.limit = parseUpTo(cursor, atClauseEnd, () => parseLimit(cursor, start), broken);
    passOpenEnding(cursor, query);
  }
  const last = query.terms.at(-1);
  for (let effect; (effect = takeEffect(cursor));) {
    if (last?.kind === 'select') last.effect ??= effect;
    else query.problem ??= effect;
  }
  // A clause out of its place.
  if (/^(FROM|WHERE|GROUP|HAVING|ORDER|LIMIT)$/.test(cursor.key)) query.problem ??= cursor.complaint();
}

/** A placeholder after ORDER BY can only sort the rows or cut them off, which matters only to a query around them. */
function passOpenEnding(cursor: Cursor, query: Query): void {
  if (cursor.token.kind !== 'template') return;
  const reason = cursor.complaint();
  passTo(cursor, () => cursor.token.kind !== 'template' && atClauseEnd(cursor));
  if (cursor.key === ')') query.problem ??= reason;
}

function parseLimit(cursor: Cursor, keyword: string): Expression[] {
  if (keyword !== 'LIMIT') cursor.fail(`${keyword} without LIMIT is not understood`);
  const first = parseValue(cursor);
  if (cursor.take(',')) return [parseValue(cursor), first];
  return cursor.take('OFFSET') ? [first, parseValue(cursor)] : [first];
}
