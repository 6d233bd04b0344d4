// Operators, by each dialect's precedence.
import type { Dialect } from '../../core/catalog';
import type { Range } from '../../core/range';
import type { Expression } from '../ast';
import { atQuery } from './boundaries';
import { type Cursor, rangeOf } from './cursor';
import { asValue, parseValue } from './placeholders';
import { parsePrimary } from './primary';
import { parseSubquery, parseTableAsQuery } from './query';

/** Loosest first. */
const LEVELS: Record<Dialect, string[]> = {
  sqlite: [
    'OR',
    'AND',
    'not',
    '= <> IS ISNULL NOTNULL NOT IN BETWEEN LIKE GLOB REGEXP MATCH',
    '< <= > >=',
    '& | << >>',
    '+ -',
    '* / %',
    '|| -> ->>',
    'COLLATE',
    'sign',
    '::',
  ],
  mysql: [
    ':=',
    'OR',
    'XOR',
    'AND',
    'not',
    '= <> < <= > >= <=> IS',
    'NOT IN BETWEEN LIKE REGEXP SOUNDS MEMBER',
    '|',
    '&',
    '<< >>',
    '+ -',
    '* / % DIV',
    '^',
    '||',
    'sign',
    'COLLATE',
    '-> ->> ::',
  ],
};
const POWERS = { sqlite: powersOf(LEVELS.sqlite), mysql: powersOf(LEVELS.mysql) };

function powersOf(levels: string[]): Map<string, number> {
  return new Map(levels.flatMap((level, index) => level.split(' ').map((key) => [key, index + 1] as const)));
}

const SYNONYMS: Record<Dialect, Record<string, string>> = {
  sqlite: { '==': '=', '!=': '<>' },
  mysql: { '!=': '<>', '&&': 'AND', '||': 'OR', MOD: '%', RLIKE: 'REGEXP' },
};

function operatorAt(cursor: Cursor): string {
  const { key } = cursor;
  // MEMBER is not reserved, so it may be an alias.
  if (key === 'MEMBER' && !/^(OF|\()$/.test(cursor.peek(1).key)) return '';
  return key === '||' && cursor.syntax.pipesAsConcat ? key : (SYNONYMS[cursor.dialect][key] ?? key);
}

function powerOf(cursor: Cursor, operator: string): number {
  return POWERS[cursor.dialect].get(operator) ?? 0;
}

function isPredicate(cursor: Cursor, operator: string): boolean {
  return powerOf(cursor, operator) === powerOf(cursor, 'IN');
}

/** Reads for as long as the operators bind more tightly than `floor`. */
export function parseExpression(cursor: Cursor, floor = 0): Expression {
  return cursor.nested(() => {
    const first = cursor.token;
    let left = parsePrefix(cursor);
    for (let operator; powerOf(cursor, (operator = operatorAt(cursor))) > floor;) {
      cursor.deepen();
      const chains = operator === 'AND' || operator === 'OR' || operator === 'XOR';
      left = chains ? parseChain(cursor, left, first, operator) : parseInfix(cursor, left, first);
      if (
        cursor.dialect === 'mysql' &&
        [operator, operatorAt(cursor)].every((key) => isPredicate(cursor, key))
      ) {
        cursor.fail(
          'IN, LIKE and BETWEEN in a row need parentheses: MySQL and MariaDB group them differently',
        );
      }
    }
    return left;
  });
}

/** Reads what may stand left of IN, as in POSITION(x IN y). */
export function parseOperand(cursor: Cursor): Expression {
  return parseExpression(cursor, powerOf(cursor, 'IN'));
}

function parsePrefix(cursor: Cursor): Expression {
  const first = cursor.token;
  const { key } = first;
  const mysqlOnly = cursor.dialect === 'mysql' && (key === '!' || key === 'BINARY');
  if (key !== 'NOT' && key !== '-' && key !== '+' && key !== '~' && !mysqlOnly) return parsePrimary(cursor);
  cursor.next();
  const operand = parseExpression(cursor, powerOf(cursor, key === 'NOT' ? 'not' : 'sign'));
  return { kind: 'unary', operator: key === '!' ? 'NOT' : key, operand, range: cursor.rangeFrom(first) };
}

/** These operators are associative, so a chain of any length can become a shallow tree. */
function parseChain(cursor: Cursor, head: Expression, first: Range, operator: string): Expression {
  const terms = [{ expression: head, outer: cursor.rangeFrom(first) }];
  while (operatorAt(cursor) === operator) {
    cursor.next();
    const start = cursor.token;
    const expression = parseExpression(cursor, powerOf(cursor, operator));
    terms.push({ expression, outer: cursor.rangeFrom(start) });
  }
  const balance = (low: number, high: number): Expression => {
    if (low === high) return terms[low].expression;
    const middle = (low + high) >> 1;
    const range = { start: terms[low].outer.start, end: terms[high].outer.end };
    return { kind: 'binary', operator, left: balance(low, middle), right: balance(middle + 1, high), range };
  };
  return balance(0, terms.length - 1);
}

function parseInfix(cursor: Cursor, left: Expression, first: Range): Expression {
  const keyword = cursor.token;
  const power = powerOf(cursor, operatorAt(cursor));
  const not = cursor.take('NOT');
  const operator = operatorAt(cursor);
  const range = (): Range => cursor.rangeFrom(first);
  const binary = (name: string, right: Expression): Expression => ({
    kind: 'binary',
    operator: name,
    left: left.kind === 'unknown' && right.kind === 'column' ? asValue(left) : left,
    right,
    range: range(),
  });
  if (not && !/^(IN|BETWEEN|LIKE|GLOB|REGEXP|MATCH|NULL)$/.test(operator)) cursor.fail();
  cursor.next();
  switch (operator) {
    case 'ISNULL':
    case 'NOTNULL':
    case 'NULL':
      return binary(operator === 'ISNULL' ? 'IS' : 'IS NOT', nullAt(cursor.rangeFrom(keyword)));
    case 'IS': {
      const negated = cursor.take('NOT');
      if (cursor.dialect === 'mysql') return binary(negated ? 'IS NOT' : 'IS', parseTruthValue(cursor));
      const distinct = cursor.take('DISTINCT', 'FROM');
      return binary(negated === distinct ? 'IS' : 'IS NOT', parseValue(cursor, power));
    }
    case 'IN':
      return parseIn(cursor, left, first, not, cursor.rangeFrom(keyword));
    case 'BETWEEN': {
      const low = parseValue(cursor, powerOf(cursor, 'not'));
      cursor.expect('AND');
      const high = parseValue(cursor, cursor.dialect === 'mysql' ? power - 1 : power);
      return { kind: 'between', not, operand: left, low, high, range: range() };
    }
    case 'MEMBER': {
      cursor.take('OF');
      const operands = [asValue(left), cursor.parenthesised(() => parseValue(cursor))];
      return { kind: 'special', form: '? MEMBER OF (?)', operands, range: range() };
    }
    case 'SOUNDS':
      cursor.expect('LIKE');
      return binary('SOUNDS LIKE', parseExpression(cursor, power));
    case 'LIKE':
    case 'GLOB':
    case 'REGEXP':
    case 'MATCH': {
      const pattern = parseValue(cursor, power);
      const escape = cursor.take('ESCAPE') ? parseExpression(cursor, power) : undefined;
      return { kind: 'pattern', operator, not, operand: left, pattern, escape, range: range() };
    }
    case 'COLLATE':
      return { kind: 'collate', operand: left, collation: cursor.name().text, range: range() };
    case '::': {
      const reason = `::${cursor.name().text} is a PostgreSQL cast, which this database does not have`;
      if (cursor.key === '(') cursor.skip();
      return { kind: 'unknown', reason, operands: [left], range: range() };
    }
  }
  if (cursor.dialect === 'sqlite') return binary(operator, parseValue(cursor, power));
  if (power === powerOf(cursor, '=') && /^(ANY|SOME|ALL)$/.test(cursor.key) && atQuery(cursor, 2)) {
    return parseQuantified(cursor, left, first, operator);
  }
  const right = parseValue(cursor, power);
  if (operator !== '||') return binary(operator, right);
  return { kind: 'call', name: 'CONCAT', args: [left, right], distinct: false, star: false, range: range() };
}

function nullAt(range: Range): Expression {
  return { kind: 'literal', type: 'null', value: 'NULL', range };
}

function parseTruthValue(cursor: Cursor): Expression {
  const range = rangeOf(cursor.token);
  if (cursor.takeOneOf('NULL', 'UNKNOWN')) return nullAt(range);
  return {
    kind: 'literal',
    type: 'boolean',
    value: cursor.takeOneOf('TRUE', 'FALSE') ?? cursor.fail(),
    range,
  };
}

function parseIn(
  cursor: Cursor,
  operand: Expression,
  first: Range,
  not: boolean,
  keyword: Range,
): Expression {
  const namesTable = cursor.dialect === 'sqlite' && cursor.isName() && !cursor.sees('SQLC', '.');
  if (namesTable || (cursor.key === '(' && atQuery(cursor, 1))) {
    const query = namesTable ? parseTableAsQuery(cursor) : parseSubquery(cursor);
    return { kind: 'in-query', not, operand, query, keyword, range: cursor.rangeFrom(first) };
  }
  // Drivers expand `IN :ids` to a list.
  const list =
    cursor.key === '('
      ? cursor.parenthesised(() => (cursor.key === ')' ? [] : cursor.list(() => parseValue(cursor))))
      : [
          /^(parameter|template)$/.test(cursor.token.kind) || cursor.key === 'SQLC'
            ? asValue(parsePrimary(cursor))
            : cursor.fail(),
        ];
  return { kind: 'in', not, operand, list, range: cursor.rangeFrom(first) };
}

/** `= ANY` is IN, and `<> ALL` is NOT IN. */
function parseQuantified(cursor: Cursor, operand: Expression, first: Range, operator: string): Expression {
  const keyword = { start: cursor.peek(-1).start, end: cursor.token.end };
  const form = `? ${operator} ${cursor.next().key === 'ALL' ? 'ALL' : 'ANY'} ?`;
  const query = parseSubquery(cursor);
  const range = cursor.rangeFrom(first);
  if (form === '? = ANY ?' || form === '? <> ALL ?') {
    return { kind: 'in-query', not: operator === '<>', operand, query, keyword, range };
  }
  return {
    kind: 'special',
    form,
    operands: [operand, { kind: 'subquery', query, range: query.range }],
    range,
  };
}
