// Each operator gets parentheses of its own, so that no precedence rule or SQL mode can regroup it.
import type { Catalog } from '../../core/catalog';
import { quoteName } from '../../core/quote';
import type { CallExpression, ColumnExpression, Expression, OrderItem, Query } from '../ast';
import { checkNode } from './gate';
import { printLiteral, printString } from './literal';

/** The parts that depend on where an expression stands. */
export interface Surroundings {
  catalog: Catalog;
  expression(expression: Expression): string;
  column(column: ColumnExpression): string;
  subquery(query: Query): string;
}

export function printNode(node: Expression, around: Surroundings): string {
  checkNode(node, around.catalog);
  const { dialect } = around.catalog.syntax;
  const print = (child: Expression): string => around.expression(child);
  const optional = (keyword: string, child?: Expression): string =>
    child ? ` ${keyword} ${print(child)}` : '';
  const not = 'not' in node && node.not ? 'NOT ' : '';
  switch (node.kind) {
    case 'column':
      return around.column(node);
    case 'literal':
      return printLiteral(node, dialect);
    case 'unary':
      return `(${node.operator} ${print(node.operand)})`;
    case 'binary':
      return `(${print(node.left)} ${node.operator} ${print(node.right)})`;
    case 'pattern':
      return `(${print(node.operand)} ${not}${node.operator} ${print(node.pattern)}${optional('ESCAPE', node.escape)})`;
    case 'between':
      return `(${print(node.operand)} ${not}BETWEEN ${print(node.low)} AND ${print(node.high)})`;
    case 'in':
      return `(${print(node.operand)} ${not}IN (${node.list.map(print).join(', ')}))`;
    case 'in-query':
      return `(${print(node.operand)} ${not}IN ${around.subquery(node.query)})`;
    case 'exists':
      return `(EXISTS ${around.subquery(node.query)})`;
    case 'subquery':
      return around.subquery(node.query);
    case 'call':
      return printCall(node, around);
    case 'case': {
      const operand = node.operand ? ` ${print(node.operand)}` : '';
      const branches = node.branches.map(({ when, then }) => optional('WHEN', when) + optional('THEN', then));
      return `(CASE${operand}${branches.join('')}${optional('ELSE', node.otherwise)} END)`;
    }
    case 'cast':
      return `CAST(${print(node.operand)} AS ${node.type})`;
    case 'collate':
      return `(${print(node.operand)} COLLATE ${quoteName(node.collation, dialect)})`;
    case 'row':
      return `(${node.items.map(print).join(', ')})`;
    case 'special': {
      let next = 0;
      const text = node.form.replaceAll('?', () => print(node.operands[next++]));
      return node.form.startsWith('?') ? `(${text})` : text;
    }
    case 'parameter':
      return print(node.value!);
    case 'unknown':
      throw new Error('The gate let an unknown node through');
  }
}

function printCall(call: CallExpression, around: Surroundings): string {
  const print = (child: Expression): string => around.expression(child);
  const { args, orderBy = [], separator, filter, over } = call;
  const inner = clauses(
    call.distinct && 'DISTINCT',
    call.star ? '*' : args.map(print).join(', '),
    printOrderBy(orderBy, print),
    separator !== undefined && `SEPARATOR ${printString(separator, around.catalog.syntax.dialect)}`,
  );
  const partition = over?.partitionBy.map(print).join(', ');
  return clauses(
    `${call.name}(${inner})`,
    filter && `FILTER (WHERE ${print(filter)})`,
    over &&
      `OVER (${clauses(partition && `PARTITION BY ${partition}`, printOrderBy(over.orderBy, print), over.frame)})`,
  );
}

export function printOrderBy(items: OrderItem[], print: (key: Expression) => string): string | false {
  const keys = items.map(({ expression, direction }) => clauses(print(expression), direction));
  return keys.length > 0 && `ORDER BY ${keys.join(', ')}`;
}

/** Joins the parts that are present. */
export function clauses(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}
