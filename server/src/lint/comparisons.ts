// Conditions that compare a column with something, whichever way round they are written.
import type { Expression } from '../sql/ast';
import type { SourceColumn } from '../sql/blocks';
import { columnExpression, plainColumn } from '../sql/conditions';

/** The signs of `left - right` for which each operator holds. */
export const OUTCOMES: Partial<Record<string, number[]>> = {
  '=': [0],
  '<>': [-1, 1],
  '<': [-1],
  '<=': [-1, 0],
  '>': [1],
  '>=': [0, 1],
};

export interface Comparison {
  column: SourceColumn;
  /** Where the column is written. */
  operand: Expression;
  /** With the column on its left. */
  operator: string;
  other: Expression;
}

/** BETWEEN gives two. */
export function comparisonsIn(condition: Expression): Comparison[] {
  const sides = (operand: Expression, operator: string, other: Expression): Comparison[] => {
    const column = plainColumn(operand);
    return column ? [{ column, operand, operator, other }] : [];
  };
  if (condition.kind === 'between' && !condition.not) {
    return [
      ...sides(condition.operand, '>=', condition.low),
      ...sides(condition.operand, '<=', condition.high),
    ];
  }
  if (condition.kind !== 'binary' || !OUTCOMES[condition.operator]) return [];
  const { left, operator, right } = condition;
  const mirrored =
    operator === '<>' ? operator : operator.replace(/[<>]/, (sign) => (sign === '<' ? '>' : '<'));
  return [...sides(left, operator, right), ...sides(right, mirrored, left)];
}

/** The value of a number that is written out, if a double holds it exactly enough to compare. */
export function numberIn(expression: Expression): number | undefined {
  if (expression.kind === 'unary' && expression.operator === '-') {
    const number = numberIn(expression.operand);
    return number && -number;
  }
  const isPlain =
    expression.kind === 'literal' && expression.type === 'number' && /^[\d.]{1,15}$/.test(expression.value);
  return isPlain ? Number(expression.value) : undefined;
}

export function textIn(expression: Expression): string | undefined {
  return expression.kind === 'literal' && expression.type === 'string' ? expression.value : undefined;
}

/** `operand IS NULL` or its opposite, standing nowhere in the text. */
export function nullTest(operand: SourceColumn | Expression, operator: 'IS' | 'IS NOT'): Expression {
  const left = 'kind' in operand ? operand : columnExpression(operand);
  const { range } = left;
  return {
    kind: 'binary',
    range,
    operator,
    left,
    right: { kind: 'literal', range, type: 'null', value: 'NULL' },
  };
}

export function isNumberText(text: string): boolean {
  return !Number.isNaN(Number(text));
}
