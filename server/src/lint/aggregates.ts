import type { CallExpression, Expression } from '../sql/ast';
import type { Block, Source, SourceColumn } from '../sql/blocks';
import { childrenOf, columnsIn, conjunctsOf, isAggregate, sameExpression } from '../sql/expressions';
import { groupKeysOf, hasOperator, outputsOf, ownSources, partsOf } from '../sql/conditions';
import { numberIn, OUTCOMES } from './comparisons';

const PREDICATES = ['=', '<>', '<', '<=', '>', '>=', '<=>', 'IS', 'IS NOT', 'AND', 'OR', 'XOR'];

export type Call = Expression & CallExpression;

/** The calls in the select list, HAVING and ORDER BY, as they are written. */
export function callsIn(block: Block): Call[] {
  return outputsOf(block)
    .flatMap(partsOf)
    .filter((part) => part.kind === 'call');
}

export function aggregatesIn(block: Block): Call[] {
  return callsIn(block).filter(isAggregate);
}

export function withoutRepeats<E extends Expression>(expressions: readonly E[]): E[] {
  return expressions.filter(
    (expression, position) =>
      expressions.findIndex((other) => sameExpression(other, expression)) === position,
  );
}

/** Whether HAVING keeps only the groups of one row, as `HAVING COUNT(*) = 1` does. */
export function keepsOnlySingleRows({ having }: Block): boolean {
  return (having ? conjunctsOf(having) : []).some(
    (test) => holdsForCount(test, 1) && [2, Infinity].every((rows) => holdsForCount(test, rows) === false),
  );
}

/** The outcome of a test such as `COUNT(*) > 2` for a group of so many rows. Undefined for any other test. */
export function holdsForCount(test: Expression, rows: number): boolean | undefined {
  if (test.kind !== 'binary' || test.left.kind !== 'call' || !countsAllRows(test.left)) return undefined;
  const bound = numberIn(test.right);
  return bound === undefined ? undefined : OUTCOMES[test.operator]?.includes(Math.sign(rows - bound));
}

/** Whether it tallies rows, as `COUNT(*)` and `SUM(CASE WHEN paid THEN 1 ELSE 0 END)` do. */
export function isTally(call: Call): boolean {
  return call.args.flatMap(valueColumns).length === 0;
}

/** The sources whose values it takes in. Those that only decide which rows count are not among them. */
export function sourcesRead(call: Call, block: Block): Source[] {
  const columns = call.args.flatMap(valueColumns);
  return block.sources.filter((source) => columns.some((column) => column.source === source));
}

/** Those, and the sources that its conditions read. */
export function sourcesNamedIn(call: Call, block: Block): Source[] {
  return ownSources({ ...call, over: undefined, orderBy: undefined }, block);
}

function valueColumns(expression: Expression): SourceColumn[] {
  switch (expression.kind) {
    case 'column':
    case 'subquery':
      return columnsIn(expression);
    case 'pattern':
    case 'between':
    case 'in':
    case 'in-query':
    case 'exists':
      return [];
    case 'case': {
      const results = expression.branches.map(({ then }) => then).concat(expression.otherwise ?? []);
      return results.flatMap(valueColumns);
    }
    case 'call': {
      const results = ['IF', 'IIF'].includes(expression.name) ? expression.args.slice(1) : expression.args;
      return expression.name === 'ISNULL' ? [] : results.flatMap(valueColumns);
    }
    case 'unary':
      return expression.operator === 'NOT' ? [] : valueColumns(expression.operand);
    default:
      return hasOperator(expression, PREDICATES) ? [] : childrenOf(expression).flatMap(valueColumns);
  }
}

/** What the rows that it takes together agree on. */
export function keysOf(call: Call, block: Block): Expression[] {
  return call.over?.partitionBy ?? groupKeysOf(block);
}

/** Whether it counts every row, as `COUNT(*)` and `COUNT(1)` do. */
export function countsAllRows({ name, star, args, distinct, filter }: Call): boolean {
  const isConstant = args[0]?.kind === 'literal' && args[0].type !== 'null';
  return name === 'COUNT' && !distinct && !filter && (star || isConstant);
}
