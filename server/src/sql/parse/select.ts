// One SELECT, UPDATE or DELETE, clause by clause. A broken clause spoils no other.
import type { Range } from '../../core/range';
import type { Assignment, Expression, Name, ResultItem, Select } from '../ast';
import type { GroupItem } from '../blocks';
import { wordSet } from '../keywords';
import {
  atClauseEnd,
  atItemEnd,
  joinLength,
  parseExpressionUpTo,
  parseUpTo,
  passTo,
  skipTo,
} from './boundaries';
import { parseOrderItem, parseWindow } from './call';
import { type Cursor, rangeOf } from './cursor';
import { parseExpression, parseOperand } from './expression';
import { parseAlias, parseFrom } from './from';
import { isSection, parseSqlcEmbed, parseValue, passOpenPart } from './placeholders';
import { EXECUTABLE_COMMENT } from './query';

const MYSQL_MODIFIERS = wordSet(`HIGH_PRIORITY LOW_PRIORITY QUICK IGNORE STRAIGHT_JOIN SQL_SMALL_RESULT
  SQL_BIG_RESULT SQL_BUFFER_RESULT SQL_CACHE SQL_NO_CACHE SQL_CALC_FOUND_ROWS`);

export function parseSelect(cursor: Cursor): Select {
  const select = emptySelect('select', cursor.next());
  for (; ; cursor.next()) {
    const isMysql = cursor.dialect === 'mysql';
    if (cursor.key === 'DISTINCT' || (isMysql && cursor.key === 'DISTINCTROW')) {
      select.distinct = rangeOf(cursor.token);
    } else if (cursor.key !== 'ALL' && !(isMysql && MYSQL_MODIFIERS.has(cursor.key))) break;
  }
  select.items = parseItems(cursor, select);
  if (cursor.token.kind === 'template') select.problem = cursor.complaint();
  passOpenPart(cursor, select);
  select.effect = takeEffect(cursor);
  if (cursor.key === 'FROM') {
    select.anchor = rangeOf(cursor.next());
    if (cursor.dialect === 'sqlite' || !cursor.take('DUAL')) parseFrom(cursor, select);
  }
  return parseClauses(cursor, select);
}

export function parseUpdate(cursor: Cursor): Select {
  const update = emptySelect('update', cursor.next());
  if (cursor.take('OR')) cursor.next();
  skipModifiers(cursor);
  parseFrom(cursor, update);
  if (cursor.take('SET')) update.assignments = cursor.list(() => parseAssignment(cursor));
  else update.problem = cursor.complaint();
  passOpenPart(cursor, update);
  const target = update.from;
  if (cursor.key === 'FROM' && target) {
    const keyword = (update.anchor = rangeOf(cursor.next()));
    const right = parseFrom(cursor, update);
    update.from = { kind: 'join', type: 'inner', written: 'comma', left: target, right, keyword };
  }
  return parseClauses(cursor, update);
}

export function parseDelete(cursor: Cursor): Select {
  const deletion = emptySelect('delete', cursor.next());
  skipModifiers(cursor);
  passTo(cursor, atClauseEnd);
  if (cursor.key === 'FROM') {
    deletion.anchor = rangeOf(cursor.next());
    // In `DELETE FROM a, b USING …` the sources follow USING.
    let ahead = 0;
    while (cursor.isName(cursor.peek(ahead)) || /^[,.*]$/.test(cursor.peek(ahead).key)) ahead++;
    if (cursor.dialect === 'mysql' && cursor.peek(ahead).key === 'USING') cursor.at += ahead + 1;
    parseFrom(cursor, deletion);
  }
  return parseClauses(cursor, deletion);
}

export function emptySelect(kind: Select['kind'], keyword: Range): Select {
  const range = rangeOf(keyword);
  return { kind, range, anchor: range, items: [], windows: new Map(), assignments: [] };
}

function skipModifiers(cursor: Cursor): void {
  while (cursor.dialect === 'mysql' && MYSQL_MODIFIERS.has(cursor.key)) cursor.next();
}

/** Passes INTO or a locking clause, and says what it would do. */
export function takeEffect(cursor: Cursor): string | undefined {
  const { key } = cursor;
  if (key !== 'INTO' && !(cursor.dialect === 'mysql' && /^(FOR|LOCK|PROCEDURE)$/.test(key))) return undefined;
  if (!cursor.take('FOR', 'UPDATE')) cursor.next();
  passTo(cursor, () => cursor.key !== 'SET' && atClauseEnd(cursor));
  if (key === 'PROCEDURE') return 'PROCEDURE runs code on the server';
  return key === 'INTO' ? 'INTO writes to a variable or a file' : 'The query would lock rows';
}

function parseClauses(cursor: Cursor, select: Select): Select {
  skipRestOfFrom(cursor, select);
  passOpenPart(cursor, select, true);
  if (cursor.key === 'WHERE') {
    const keyword = rangeOf(cursor.next());
    const condition = parseExpressionUpTo(
      cursor,
      () => cursor.key !== ',' && (atClauseEnd(cursor) || joinLength(cursor) > 0),
    );
    select.where = { keyword, condition };
    // A join that was written after WHERE.
    skipRestOfFrom(cursor, select);
    passOpenPart(cursor, select);
  }
  // What such a comment adds to FROM or WHERE depends on the server's version.
  if (cursor.passedExecutableComment(select.anchor.start)) select.fromProblem ??= EXECUTABLE_COMMENT;
  if (cursor.sees('GROUP', 'BY')) parseGroupBy(cursor, select);
  passOpenPart(cursor, select);
  if (cursor.take('HAVING')) select.having = parseExpressionUpTo(cursor, atClauseEnd);
  passOpenPart(cursor, select);
  if (cursor.take('WINDOW')) parseWindows(cursor, select);
  if (cursor.take('RETURNING')) passTo(cursor, atClauseEnd);
  const isOutOfPlace = /^(FROM|WHERE|GROUP|HAVING|ORDER)$/.test(cursor.key) && !cursor.sees('ORDER', 'BY');
  if (isOutOfPlace) select.problem ??= cursor.complaint();
  select.range = cursor.rangeFrom(select.range);
  return select;
}

function skipRestOfFrom(cursor: Cursor, select: Select): void {
  const complaint = skipTo(cursor, atClauseEnd);
  select.fromProblem ??= complaint;
}

/** A template's loop or condition between the items adds columns, and leaves the others as they are. */
function parseItems(cursor: Cursor, select: Select): ResultItem[] {
  const items: ResultItem[] = [];
  const passSections = (): boolean => {
    const { at } = cursor;
    for (; isSection(cursor.token); cursor.next()) select.open ??= cursor.complaint();
    return cursor.at > at;
  };
  do {
    if (passSections() && atItemEnd(cursor)) continue;
    items.push(parseItem(cursor));
    passSections();
  } while (cursor.take(','));
  return items;
}

function parseItem(cursor: Cursor): ResultItem {
  const first = cursor.token;
  const parse = (): ResultItem => {
    const embedded = parseSqlcEmbed(cursor);
    if (embedded) return { kind: 'star', qualifier: [embedded], range: cursor.rangeFrom(first) };
    let ahead = 0;
    while (ahead < 4 && cursor.peek(ahead + 1).key === '.') ahead += 2;
    if (cursor.peek(ahead).key !== '*') {
      const expression = parseExpression(cursor);
      return { kind: 'expression', expression, alias: parseAlias(cursor), range: cursor.rangeFrom(first) };
    }
    const qualifier: Name[] = [];
    while (!cursor.take('*')) {
      qualifier.push(cursor.name());
      cursor.next();
    }
    return { kind: 'star', qualifier, range: cursor.rangeFrom(first) };
  };
  return parseUpTo<ResultItem>(cursor, atItemEnd, parse, (reason) => {
    const range = cursor.rangeFrom(first);
    return { kind: 'expression', expression: { kind: 'unknown', reason, range }, range };
  });
}

function parseAssignment(cursor: Cursor): Assignment {
  const first = cursor.token;
  const target = cursor.attempt<Expression | undefined>(
    () => {
      const columns = parseOperand(cursor);
      return cursor.takeOneOf('=', ':=') ? columns : cursor.fail();
    },
    () => undefined,
  );
  return {
    target,
    value: parseExpressionUpTo(cursor, atItemEnd, () =>
      target ? parseValue(cursor) : parseExpression(cursor),
    ),
    range: cursor.rangeFrom(first),
  };
}

function parseGroupBy(cursor: Cursor, select: Select): void {
  const keyword = cursor.token;
  cursor.at += 2;
  const items = cursor.list((): GroupItem => {
    const first = cursor.token;
    // MariaDB takes a direction here, which does not change the groups.
    const expression = parseExpressionUpTo(cursor, atItemEnd, () => parseOrderItem(cursor).expression);
    return { expression, range: cursor.rangeFrom(first) };
  });
  const rollup = cursor.take('WITH', 'ROLLUP');
  select.groupBy = { items, rollup, range: cursor.rangeFrom(keyword) };
}

function parseWindows(cursor: Cursor, select: Select): void {
  const define = (): void => {
    const name = cursor.name().text.toLowerCase();
    cursor.expect('AS');
    select.windows.set(name, parseWindow(cursor));
  };
  cursor.list(() => parseUpTo(cursor, atItemEnd, define, (reason) => void (select.problem ??= reason)));
}
