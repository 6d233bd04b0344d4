// Expressions without operators: literals, names, CASE and parentheses.
import type { Expression, Literal } from '../ast';
import { BARE_CALLS, TIME_UNITS } from '../keywords';
import { placeholderInString, variableOf } from '../templates';
import { atQuery } from './boundaries';
import { parseCall } from './call';
import { type Cursor, rangeOf } from './cursor';
import { parseExpression } from './expression';
import { parseGrafanaMacro, parsePlaceholder, parseSqlcParameter, parseValue } from './placeholders';
import { parseSubquery } from './query';

export function parsePrimary(cursor: Cursor): Expression {
  const { token } = cursor;
  const range = rangeOf(token);
  switch (token.kind) {
    case 'number': {
      const isBlob = cursor.dialect === 'mysql' && /^0x/i.test(cursor.token.text);
      const { text } = cursor.next();
      if (!isBlob) return { kind: 'literal', type: 'number', value: text, range };
      return { kind: 'literal', type: 'blob', value: (text.length % 2 ? '0' : '') + text.slice(2), range };
    }
    case 'string':
      return cursor.peek(1).key === '.' ? parseNamed(cursor) : parseString(cursor);
    case 'parameter':
      if (token.text.startsWith('$__') && cursor.peek(1).key === '(') return parseGrafanaMacro(cursor);
      return {
        kind: 'parameter',
        name: token.text,
        key: cursor.next().text === '?' ? undefined : token.text,
        range,
      };
    case 'template':
      return parsePlaceholder(cursor);
    case 'word':
      return (
        parseSqlcParameter(cursor) ??
        parseKeywordForm(cursor) ??
        parsePrefixedLiteral(cursor) ??
        parseNamed(cursor)
      );
    case 'name':
      return parseNamed(cursor);
    default:
      return token.key === '<' ? parseListParameter(cursor) : parseParentheses(cursor);
  }
}

function parseParentheses(cursor: Cursor): Expression {
  const first = cursor.token;
  if (first.key === '(' && atQuery(cursor, 1)) {
    return { kind: 'subquery', query: parseSubquery(cursor), range: cursor.rangeFrom(first) };
  }
  const items = cursor.parenthesised(() => cursor.list(() => parseExpression(cursor)));
  return items.length === 1 ? items[0] : { kind: 'row', items, range: cursor.rangeFrom(first) };
}

/** JDBI's `<ids>`. */
function parseListParameter(cursor: Cursor): Expression {
  const first = cursor.token;
  if (cursor.peek(1).kind !== 'word' || cursor.peek(2).key !== '>') cursor.fail();
  cursor.at += 3;
  return { kind: 'parameter', name: `<${cursor.peek(-2).text}>`, range: cursor.rangeFrom(first) };
}

function parseString(cursor: Cursor): Expression {
  const first = cursor.token;
  let value = cursor.next().text;
  while (cursor.dialect === 'mysql' && cursor.token.kind === 'string') value += cursor.next().text;
  const range = cursor.rangeFrom(first);
  const name = placeholderInString(value);
  if (name) return { kind: 'parameter', name, key: name === value ? variableOf(name) : undefined, range };
  return { kind: 'literal', type: 'string', value, range };
}

const INTRODUCER = /^_(UTF8(MB[34])?|UTF16(LE)?|UTF32|UCS2|LATIN\d|ASCII|BINARY|CP\d+)$/;

/** `X'00'`, and MySQL's `b'01'`, `N'a'`, `_latin1'a'` and `DATE '2020-01-01'`. */
function parsePrefixedLiteral(cursor: Cursor): Expression | undefined {
  const first = cursor.token;
  const second = cursor.peek(1);
  const isString = second.kind === 'string';
  const touches = isString && second.start === first.end;
  const literal = (type: Literal['type'], value: string): Expression => {
    cursor.at += 2;
    return { kind: 'literal', type, value, range: cursor.rangeFrom(first) };
  };
  if (touches && first.key === 'X') return literal('blob', second.text);
  if (cursor.dialect === 'sqlite') return undefined;
  if (touches && first.key === 'B') return literal('number', `0b${second.text}`);
  if (isString && /^(DATE|TIME|TIMESTAMP)$/.test(first.key)) {
    cursor.next();
    const operands = [parseString(cursor)];
    return { kind: 'special', form: `${first.key} ?`, operands, range: cursor.rangeFrom(first) };
  }
  const introduces =
    INTRODUCER.test(first.key) && (isString || second.kind === 'number' || second.key === 'X');
  if (!introduces && !(touches && first.key === 'N')) return undefined;
  cursor.next();
  const value = parsePrimary(cursor);
  const charset = introduces ? first.key.slice(1).toLowerCase() : 'utf8';
  return value.kind === 'literal' ? { ...value, charset, range: cursor.rangeFrom(first) } : value;
}

function parseKeywordForm(cursor: Cursor): Expression | undefined {
  const first = cursor.token;
  const { key } = first;
  const range = rangeOf(first);
  if (cursor.peek(1).key === '.') return undefined;
  if (cursor.takeOneOf('NULL', 'TRUE', 'FALSE')) {
    return { kind: 'literal', type: key === 'NULL' ? 'null' : 'boolean', value: key, range };
  }
  if (cursor.take('CASE')) return parseCase(cursor);
  if (cursor.take('EXISTS')) {
    return { kind: 'exists', query: parseSubquery(cursor), keyword: range, range: cursor.rangeFrom(first) };
  }
  if (cursor.dialect === 'mysql' && cursor.take('INTERVAL')) {
    const operands = [parseValue(cursor)];
    const unit = TIME_UNITS.has(cursor.key) ? cursor.next().key : cursor.fail();
    return { kind: 'special', form: `INTERVAL ? ${unit}`, operands, range: cursor.rangeFrom(first) };
  }
  if (cursor.peek(1).key === '(' || !(BARE_CALLS[cursor.dialect].has(key) || key === 'DEFAULT'))
    return undefined;
  return { kind: 'call', name: cursor.next().key, args: [], distinct: false, star: false, range };
}

function parseCase(cursor: Cursor): Expression {
  const first = cursor.peek(-1);
  const operand = cursor.key === 'WHEN' ? undefined : parseExpression(cursor);
  const branches: { when: Expression; then: Expression }[] = [];
  do {
    cursor.expect('WHEN');
    const when = parseExpression(cursor);
    cursor.expect('THEN');
    branches.push({ when, then: parseExpression(cursor) });
  } while (cursor.key === 'WHEN');
  const otherwise = cursor.take('ELSE') ? parseExpression(cursor) : undefined;
  cursor.expect('END');
  return { kind: 'case', operand, branches, otherwise, range: cursor.rangeFrom(first) };
}

const RESERVED_FUNCTIONS = /^(LEFT|RIGHT|INSERT|MOD|VALUES|DEFAULT)$/;

/** A column or a call. */
function parseNamed(cursor: Cursor): Expression {
  const first = cursor.token;
  const after = cursor.peek(1).key;
  const isReservedCall = after === '(' && RESERVED_FUNCTIONS.test(first.key);
  if (!cursor.isName() && !isReservedCall && after !== '.') cursor.fail();
  const path = [cursor.name()];
  while (path.length < 3 && cursor.take('.')) {
    if (cursor.token.kind === 'template') {
      return {
        kind: 'unknown',
        reason: cursor.skipTemplate(),
        placeholder: '',
        range: cursor.rangeFrom(first),
      };
    }
    // In `a. FROM`, the column has yet to be typed.
    if (cursor.token.start > cursor.peek(-1).end && !cursor.isName()) cursor.fail();
    path.push(cursor.name());
  }
  if (cursor.key === '(') return parseCall(cursor, path);
  return { kind: 'column', name: path.pop()!, qualifier: path, range: cursor.rangeFrom(first) };
}
