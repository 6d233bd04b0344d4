import type { CallExpression, Expression } from '../sql/ast';
import type { Block } from '../sql/blocks';
import { childrenOf, conjunctsOf, isAggregate, sameExpression } from '../sql/expressions';
import { hasOperator, outputsOf, partsOf } from '../sql/conditions';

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
  return (having ? conjunctsOf(having) : []).some((condition) => {
    if (condition.kind !== 'binary') return false;
    const { left, operator, right } = condition;
    const countsRows = left.kind === 'call' && left.star && !left.filter;
    return (
      countsRows && right.kind === 'literal' && ['= 1', '<= 1', '< 2'].includes(`${operator} ${right.value}`)
    );
  });
}

/** Whether it tallies the rows that meet a condition, as `SUM(CASE WHEN paid THEN 1 ELSE 0 END)` does. */
export function isCountingIdiom(call: Call): boolean {
  return call.args.every(isChoiceOfConstants);
}

function isChoiceOfConstants(expression: Expression): boolean {
  switch (expression.kind) {
    case 'column':
    case 'subquery':
    case 'unknown':
      return false;
    case 'pattern':
    case 'between':
    case 'in':
    case 'in-query':
    case 'exists':
      return true;
    case 'case': {
      const results = expression.branches.map(({ then }) => then).concat(expression.otherwise ?? []);
      return results.every(isChoiceOfConstants);
    }
    case 'call': {
      const results = ['IF', 'IIF'].includes(expression.name) ? expression.args.slice(1) : expression.args;
      return expression.name === 'ISNULL' || results.every(isChoiceOfConstants);
    }
    case 'unary':
      return expression.operator === 'NOT' || isChoiceOfConstants(expression.operand);
    default:
      return hasOperator(expression, PREDICATES) || childrenOf(expression).every(isChoiceOfConstants);
  }
}
