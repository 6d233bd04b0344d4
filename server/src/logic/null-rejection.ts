// Proves from a condition's form that it cannot be true when some columns are NULL.
import type { Expression } from '../sql/ast';
import type { Source, SourceColumn } from '../sql/blocks';
import { equatedIn } from '../sql/conditions';
import { wordSet } from '../sql/keywords';

const STRICT_OPERATORS = wordSet('= <> < <= > >= + - * / % DIV MOD || & | ^ << >> XOR');

/** NULL whenever their first argument is, in both dialects. */
const STRICT_FUNCTIONS =
  wordSet(`ABS CEIL CEILING CHAR_LENGTH DATE DATEDIFF DATETIME DATE_ADD DATE_FORMAT DATE_SUB DAY FLOOR INSTR JULIANDAY
   LEFT LENGTH LOWER LTRIM MONTH NULLIF REPLACE RIGHT ROUND RTRIM SUBSTR SUBSTRING TIME TRIM UPPER YEAR`);

type Blanks = (column: SourceColumn) => boolean;

export function rejectsPadding(condition: Expression, padded: readonly Source[]): boolean {
  return rejectsNulls(condition, ({ source }) => padded.includes(source));
}

export function rejectsNulls(condition: Expression, blanks: Blanks): boolean {
  return (
    isNever(true, condition, blanks) ||
    equatedIn(condition)
      .flat()
      .some((operand) => isNull(operand, blanks))
  );
}

function isNever(outcome: boolean, condition: Expression, blanks: Blanks): boolean {
  if (isNull(condition, blanks)) return true;
  switch (condition.kind) {
    case 'unary':
      return condition.operator === 'NOT' && isNever(!outcome, condition.operand, blanks);
    case 'between':
      return (
        outcome !== condition.not && [condition.low, condition.high].some((bound) => isNull(bound, blanks))
      );
    case 'in-query':
      // Against no rows, even NULL is NOT IN.
      return outcome !== condition.not && isNull(condition.operand, blanks);
    case 'binary':
      return isBinaryNever(outcome, condition, blanks);
    default:
      return false;
  }
}

function isBinaryNever(
  outcome: boolean,
  { operator, left, right }: Extract<Expression, { kind: 'binary' }>,
  blanks: Blanks,
): boolean {
  if (operator === 'AND' || operator === 'OR') {
    const never = [left, right].map((operand) => isNever(outcome, operand, blanks));
    return outcome === (operator === 'AND') ? never.includes(true) : !never.includes(false);
  }
  if (!['IS', 'IS NOT', '<=>'].includes(operator) || right.kind !== 'literal') return false;
  const actual = (right.type === 'null') === (operator !== 'IS NOT');
  return isNull(left, blanks) && actual !== outcome;
}

/** Whether it is sure to be NULL when those columns are. */
export function isNull(expression: Expression, blanks: Blanks): boolean {
  switch (expression.kind) {
    case 'column':
      return !!expression.column && blanks(expression.column);
    case 'unary':
    case 'cast':
    case 'collate':
    case 'between':
      return isNull(expression.operand, blanks);
    case 'in':
      return expression.list.length > 0 && isNull(expression.operand, blanks);
    case 'pattern':
      return isNull(expression.operand, blanks) || isNull(expression.pattern, blanks);
    case 'binary':
      return (
        STRICT_OPERATORS.has(expression.operator) &&
        (isNull(expression.left, blanks) || isNull(expression.right, blanks))
      );
    case 'call': {
      const argument = expression.name === 'STRFTIME' ? expression.args[1] : expression.args[0];
      const isStrict = expression.name === 'STRFTIME' || STRICT_FUNCTIONS.has(expression.name);
      return isStrict && !!argument && isNull(argument, blanks);
    }
    default:
      return false;
  }
}
