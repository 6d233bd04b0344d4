// What may follow what: the places from which the parser reads on after broken SQL.
import type { Expression } from '../ast';
import { JOIN_WORDS, wordSet } from '../keywords';
import type { Cursor } from './cursor';
import { parseExpression } from './expression';

const CLAUSE_WORDS = wordSet(`; FROM WHERE GROUP HAVING ORDER LIMIT UNION INTERSECT EXCEPT INTO RETURNING SET
  SELECT UPDATE DELETE CREATE DROP ALTER`);
const MYSQL_ENDINGS =
  /^(FOR (UPDATE|SHARE)|LOCK (IN|TABLES?)|PROCEDURE .*|FETCH .*|WITH (ROLLUP|CHECK|CASCADED|LOCAL))$/;
const LAST_WORDS = wordSet('END COMMIT ROLLBACK');

export function atClauseEnd(cursor: Cursor): boolean {
  const { key } = cursor;
  if (cursor.atEnd || CLAUSE_WORDS.has(key) || cursor.token.kind === 'template') return true;
  const next = cursor.peek(1);
  if (cursor.dialect === 'mysql' && MYSQL_ENDINGS.test(`${key} ${next.key}`)) return true;
  switch (key) {
    case ')':
      return cursor.partner() !== undefined;
    case 'ON':
      return cursor.sees('ON', 'DUPLICATE', 'KEY') || (next.key === 'CONFLICT' && isUpsert(cursor));
    case 'WINDOW':
      return cursor.peek(2).key === 'AS';
    case 'INSERT':
      return next.key !== '(';
    case 'WITH':
      return atWith(cursor);
    case 'OFFSET':
      return next.kind === 'number';
    default:
      return LAST_WORDS.has(key) && (next.key === ';' || next.kind === 'end');
  }
}

function isUpsert(cursor: Cursor): boolean {
  return cursor.peek(2).key === '(' || cursor.peek(2).key === 'DO';
}

export function atWith(cursor: Cursor, ahead = 0): boolean {
  if (cursor.peek(ahead).key !== 'WITH') return false;
  if (cursor.peek(ahead + 1).key === 'RECURSIVE') return true;
  const columnsEnd = cursor.peek(ahead + 2).key === '(' ? cursor.partner(ahead + 2) : undefined;
  return cursor.peek((columnsEnd ?? ahead + 1) + 1).key === 'AS';
}

const AFTER_QUERY = wordSet(') UNION INTERSECT EXCEPT ORDER LIMIT');

/** Whether a query starts here, perhaps with a term in parentheses. */
export function atQuery(cursor: Cursor, ahead = 0): boolean {
  let first = ahead;
  for (; cursor.peek(first).key === '('; first++) {
    const close = cursor.partner(first);
    if (close === undefined || !AFTER_QUERY.has(cursor.peek(close + 1).key)) return false;
    if (first - ahead > cursor.limits.nesting) return false;
  }
  const { key } = cursor.peek(first);
  return (
    key === 'SELECT' ||
    key === 'VALUES' ||
    (key === 'TABLE' && cursor.dialect === 'mysql') ||
    atWith(cursor, first)
  );
}

/** The number of tokens in the join operator that stands here, or 0. */
export function joinLength(cursor: Cursor): number {
  if (cursor.key === ',' || (cursor.key === 'STRAIGHT_JOIN' && cursor.dialect === 'mysql')) return 1;
  let length = 0;
  while (length < 3 && JOIN_WORDS.has(cursor.peek(length).key)) length++;
  return cursor.peek(length).key === 'JOIN' ? length + 1 : 0;
}

export function atItemEnd(cursor: Cursor): boolean {
  return cursor.key === ',' || atClauseEnd(cursor);
}

export type Boundary = (cursor: Cursor) => boolean;

/** Passes whatever stands before the boundary, and says why it does not belong there. */
export function skipTo(cursor: Cursor, boundary: Boundary): string | undefined {
  if (boundary(cursor)) return undefined;
  const complaint = cursor.complaint();
  passTo(cursor, boundary);
  return complaint;
}

/** Passes what is in order but of no interest. */
export function passTo(cursor: Cursor, boundary: Boundary): void {
  while (!cursor.atEnd && !boundary(cursor)) cursor.skip();
}

/** Runs `parse`, which must end at the boundary. Otherwise all up to there becomes what `broken` gives. */
export function parseUpTo<T>(
  cursor: Cursor,
  boundary: Boundary,
  parse: () => T,
  broken: (reason: string) => T,
): T {
  return cursor.attempt(
    () => {
      const result = parse();
      return boundary(cursor) ? result : cursor.fail();
    },
    (reason) => {
      skipTo(cursor, boundary);
      return broken(reason);
    },
  );
}

export function parseExpressionUpTo(
  cursor: Cursor,
  boundary: Boundary,
  parse = (): Expression => parseExpression(cursor),
): Expression {
  const first = cursor.token;
  return parseUpTo<Expression>(cursor, boundary, parse, (reason) => ({
    kind: 'unknown',
    reason,
    range: cursor.rangeFrom(first),
  }));
}
