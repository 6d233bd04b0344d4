// Proves from a condition's form that it cannot be true when some sources are all NULL.
import type { Expression } from '../sql/ast';
import type { Source } from '../sql/blocks';
import { wordSet } from '../sql/keywords';

const STRICT_OPERATORS = wordSet('= <> < <= > >= + - * / % DIV MOD || & | ^ << >> XOR');

/** NULL whenever their first argument is, in both dialects. */
const STRICT_FUNCTIONS =
  wordSet(`ABS CEIL CEILING CHAR_LENGTH DATE DATEDIFF DATETIME DATE_ADD DATE_FORMAT DATE_SUB DAY FLOOR INSTR JULIANDAY
   LEFT LENGTH LOWER LTRIM MONTH NULLIF REPLACE RIGHT ROUND RTRIM SUBSTR SUBSTRING TIME TRIM UPPER YEAR`);

export function rejectsPadding(condition: Expression, padded: readonly Source[]): boolean {
  return isNever(true, condition, padded);
}

function isNever(outcome: boolean, condition: Expression, padded: readonly Source[]): boolean {
  if (isNull(condition, padded)) return true;
  switch (condition.kind) {
    case 'unary':
      return condition.operator === 'NOT' && isNever(!outcome, condition.operand, padded);
    case 'between':
      return (
        outcome !== condition.not && [condition.low, condition.high].some((bound) => isNull(bound, padded))
      );
    case 'in-query':
      // Against no rows, even NULL is NOT IN.
      return outcome !== condition.not && isNull(condition.operand, padded);
    case 'binary':
      return isBinaryNever(outcome, condition, padded);
    default:
      return false;
  }
}

function isBinaryNever(
  outcome: boolean,
  { operator, left, right }: Extract<Expression, { kind: 'binary' }>,
  padded: readonly Source[],
): boolean {
  if (operator === 'AND' || operator === 'OR') {
    const never = [left, right].map((operand) => isNever(outcome, operand, padded));
    return outcome === (operator === 'AND') ? never.includes(true) : !never.includes(false);
  }
  if (!['IS', 'IS NOT', '<=>'].includes(operator) || right.kind !== 'literal') return false;
  const actual = (right.type === 'null') === (operator !== 'IS NOT');
  return isNull(left, padded) && actual !== outcome;
}

function isNull(expression: Expression, padded: readonly Source[]): boolean {
  switch (expression.kind) {
    case 'column':
      return !!expression.column && padded.includes(expression.column.source);
    case 'unary':
    case 'cast':
    case 'collate':
    case 'between':
      return isNull(expression.operand, padded);
    case 'in':
      return expression.list.length > 0 && isNull(expression.operand, padded);
    case 'pattern':
      return isNull(expression.operand, padded) || isNull(expression.pattern, padded);
    case 'binary':
      return (
        STRICT_OPERATORS.has(expression.operator) &&
        (isNull(expression.left, padded) || isNull(expression.right, padded))
      );
    case 'call': {
      const argument = expression.name === 'STRFTIME' ? expression.args[1] : expression.args[0];
      const isStrict = expression.name === 'STRFTIME' || STRICT_FUNCTIONS.has(expression.name);
      return isStrict && !!argument && isNull(argument, padded);
    }
    default:
      return false;
  }
}
