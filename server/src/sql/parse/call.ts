// Function calls, with the keywords that some take among their arguments, and windows.
import type { Range } from '../../core/range';
import type { CallExpression, Expression, Name, OrderItem, Window } from '../ast';
import { TIME_UNITS } from '../keywords';
import type { Cursor } from './cursor';
import { parseExpression, parseOperand } from './expression';

/** The cursor is at the opening parenthesis. */
export function parseCall(cursor: Cursor, path: Name[]): Expression {
  const first = path[0].range;
  // On MySQL a qualified or quoted name may call a stored function, so it must match no built-in one.
  const written = path.length > 1 || (path[0].quote && cursor.dialect === 'mysql');
  const name = (written ? cursor.text.slice(first.start, cursor.peek(-1).end) : path[0].text).toUpperCase();
  cursor.expect('(');
  const call: CallExpression = { kind: 'call', name, args: [], distinct: false, star: false };
  const keywordCall =
    name === 'CAST' || name === 'RAISE' || cursor.dialect === 'mysql'
      ? parseKeywordCall(cursor, name)
      : undefined;
  if (!keywordCall) parseArguments(cursor, call);
  cursor.expect(')');
  if (keywordCall) return { ...keywordCall, range: cursor.rangeFrom(first) };
  if (name === 'MATCH' && cursor.take('AGAINST')) cursor.skip();
  if (cursor.take('FILTER', '(', 'WHERE')) {
    call.filter = parseExpression(cursor);
    cursor.expect(')');
  }
  if (cursor.key === 'OVER' && (cursor.peek(1).key === '(' || cursor.isName(cursor.peek(1)))) {
    cursor.next();
    call.over = parseWindow(cursor);
  }
  return { ...call, range: cursor.rangeFrom(first) };
}

function parseArguments(cursor: Cursor, call: CallExpression): void {
  call.distinct = cursor.takeOneOf('DISTINCT', 'ALL') === 'DISTINCT';
  call.star = cursor.take('*');
  if (call.star || cursor.key === ')') return;
  call.args = cursor.list(() => parseExpression(cursor));
  if (cursor.dialect === 'mysql' && /^(SUBSTR|SUBSTRING|MID)$/.test(call.name) && cursor.take('FROM')) {
    call.args.push(parseExpression(cursor));
    if (cursor.take('FOR')) call.args.push(parseExpression(cursor));
  }
  if (cursor.take('ORDER', 'BY')) call.orderBy = cursor.list(() => parseOrderItem(cursor));
  if (cursor.take('SEPARATOR')) {
    call.separator = cursor.token.kind === 'string' ? cursor.next().text : cursor.fail();
  }
}

type KeywordCall =
  | { kind: 'cast'; operand: Expression; type: string }
  | { kind: 'special'; form: string; operands: Expression[] };

function parseKeywordCall(cursor: Cursor, name: string): KeywordCall | undefined {
  const special = (inner: string, ...operands: Expression[]): KeywordCall => ({
    kind: 'special',
    form: `${name}(${inner})`,
    operands,
  });
  const unit = (then: string): string => {
    const key = cursor.key.replace('SQL_TSI_', '');
    if (!TIME_UNITS.has(key)) cursor.fail();
    cursor.expect(cursor.key, then);
    return key;
  };
  switch (name) {
    case 'CAST':
    case 'CONVERT': {
      const operand = parseExpression(cursor);
      if (name === 'CONVERT' && cursor.take('USING')) return special(`? USING ${cursor.next().key}`, operand);
      cursor.expect(name === 'CAST' ? 'AS' : ',');
      return { kind: 'cast', operand, type: parseType(cursor) };
    }
    case 'RAISE': {
      const action = cursor.next().key;
      return cursor.take(',') ? special(`${action}, ?`, parseExpression(cursor)) : special(action);
    }
    case 'EXTRACT':
      return special(`${unit('FROM')} FROM ?`, parseExpression(cursor));
    case 'TIMESTAMPADD':
    case 'TIMESTAMPDIFF':
      return special(`${unit(',')}, ?, ?`, ...parsePair(cursor, parseExpression(cursor), ','));
    case 'JSON_VALUE':
      return parseJsonValue(cursor);
    case 'POSITION':
      return special('? IN ?', ...parsePair(cursor, parseOperand(cursor), 'IN'));
    case 'TRIM': {
      const side = cursor.takeOneOf('BOTH', 'LEADING', 'TRAILING');
      if (side && cursor.take('FROM')) return special(`${side} FROM ?`, parseExpression(cursor));
      const text = parseExpression(cursor);
      if (!side && cursor.key === ')') return special('?', text);
      return special(`${side ?? 'BOTH'} ? FROM ?`, ...parsePair(cursor, text, 'FROM'));
    }
    default:
      return undefined;
  }
}

function parseJsonValue(cursor: Cursor): KeywordCall {
  const operands = parsePair(cursor, parseExpression(cursor), ',');
  const words = cursor.take('RETURNING') ? ['', 'RETURNING', parseType(cursor)] : [''];
  while (cursor.key !== ')') {
    const action = cursor.takeOneOf('NULL', 'ERROR', 'DEFAULT') ?? cursor.fail();
    if (action === 'DEFAULT') operands.push(parseExpression(cursor));
    cursor.expect('ON');
    words.push(
      action === 'DEFAULT' ? 'DEFAULT ?' : action,
      'ON',
      cursor.takeOneOf('EMPTY', 'ERROR') ?? cursor.fail(),
    );
  }
  return { kind: 'special', form: `JSON_VALUE(?, ?${words.join(' ')})`, operands };
}

function parsePair(cursor: Cursor, first: Expression, between: string): Expression[] {
  cursor.expect(between);
  return [first, parseExpression(cursor)];
}

function parseType(cursor: Cursor): string {
  const words: string[] = [];
  const size = (): string => (cursor.token.kind === 'number' ? cursor.next().text : cursor.fail());
  do {
    const word = cursor.token.kind === 'word' ? cursor.next().key : cursor.fail();
    words.push(
      cursor.key === '(' ? `${word}(${cursor.parenthesised(() => cursor.list(size)).join(',')})` : word,
    );
  } while (!/^(\)|NULL|ERROR|DEFAULT)$/.test(cursor.key));
  return words.join(' ');
}

export function parseOrderItem(cursor: Cursor): OrderItem {
  const expression = parseExpression(cursor);
  const words = [cursor.takeOneOf('ASC', 'DESC')];
  if (cursor.take('NULLS')) words.push('NULLS', cursor.takeOneOf('FIRST', 'LAST') ?? cursor.fail());
  return { expression, direction: words.filter(Boolean).join(' ') };
}

const WINDOW_WORDS = /^(PARTITION|ROWS|RANGE|GROUPS)$/;

/** A window's name, or its definition in parentheses. */
export function parseWindow(cursor: Cursor): Window {
  const first: Range = cursor.token;
  if (!cursor.take('(')) {
    return { base: cursor.name().text, partitionBy: [], orderBy: [], range: cursor.rangeFrom(first) };
  }
  const base = cursor.isName() && !WINDOW_WORDS.test(cursor.key) ? cursor.name().text : undefined;
  const partitionBy = cursor.take('PARTITION', 'BY') ? cursor.list(() => parseExpression(cursor)) : [];
  const orderBy = cursor.take('ORDER', 'BY') ? cursor.list(() => parseOrderItem(cursor)) : [];
  const frame: string[] = [];
  while (!cursor.take(')')) {
    if (cursor.atEnd || cursor.key === '(' || cursor.key === ';') cursor.fail();
    const { key, start, end } = cursor.next();
    frame.push(key || cursor.text.slice(start, end));
  }
  return { base, partitionBy, orderBy, frame: frame.join(' ') || undefined, range: cursor.rangeFrom(first) };
}
