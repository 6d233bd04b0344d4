import type { Column } from '../fd/codes';
import type { Expression } from '../sql/ast';
import type { SourceColumn } from '../sql/blocks';
import { childrenOf, hasSubquery } from '../sql/expressions';
import { printExpression } from '../sql/print';
import { codeAlike, lookUp } from './evaluation';
import { encodedColumn, type JoinContext } from './join-context';
import type { JoinInput } from './join-input';
import { groupBy, numbered } from './plan-sql';
import { isEquality, type StepConditions } from './step-conditions';

type Renamer = (column: SourceColumn) => string | undefined;

export const SIDE_ALIASES = ['jedi_left', 'jedi_right'];

/**
 * For conditions that keys cannot express, the database matches the distinct combinations of values that
 * they read on each side. Each combination becomes a key.
 */
export async function matchInDatabase(
  all: readonly Expression[],
  inputs: JoinInput[],
  conditions: StepConditions,
): Promise<{ keys: Column[]; pairs: [Int32Array, Int32Array] }> {
  const { context } = inputs[0];
  const columns = conditions.columnsBySide(all);
  const domains = inputs.map((input, side) => input.domain(columns[side]));
  const selected = domains.map(({ items }) => items.map(({ sql }) => sql));
  const tests = all.map((condition) => {
    if (context.database.unindexed) return printUnindexed(condition, context, renamer(columns));
    const operands = computedOperands(condition, conditions);
    if (!operands) return printExpression(condition, context.catalog, renamer(columns));
    const names = operands.map(
      (operand, side) =>
        `${SIDE_ALIASES[side]}.c${selected[side].push(printExpression(operand, context.catalog)) - 1}`,
    );
    return names.join(' = ');
  });
  const [left, right] = domains.map(
    ({ from, identity }, side) =>
      `(SELECT ${numbered(selected[side]).join(', ')} ${from}${groupBy(identity)}) AS ${SIDE_ALIASES[side]}`,
  );
  const items = domains.flatMap((domain, side) =>
    domain.items.map(({ column }, index) => ({ sql: `${SIDE_ALIASES[side]}.c${index}`, column })),
  );
  const found = await lookUp(context, items, `FROM ${left} JOIN ${right} ON ${tests.join(' AND ')}`);

  const coded = inputs.map((input, side) =>
    codeAlike(
      columns[side].map((column) => input.values(column)),
      found.splice(0, columns[side].length),
    ),
  );
  const [leftPairs, rightPairs] = coded.map(([, paired]) => paired.codes);
  return { keys: coded.map(([own]) => own), pairs: [leftPairs, rightPairs] };
}

/** Names each column by its place in its side's numbered select list. */
export function renamer(columns: SourceColumn[][]): Renamer {
  return (column) => {
    const side = columns.findIndex((own) => own.includes(column));
    return side < 0 ? undefined : `${SIDE_ALIASES[side]}.c${columns[side].indexOf(column)}`;
  };
}

/** A server would put an index on one side's combinations, and lose matches between different types. */
function printUnindexed(condition: Expression, context: JoinContext, rename: Renamer): string {
  const print = (expression: Expression): string => printExpression(expression, context.catalog, rename);
  if (!isEquality(condition)) return print(condition);
  const { left, right } = condition;
  if (left.kind === 'row' && right.kind === 'row' && left.items.length === right.items.length) {
    const pairs = left.items.map((item, at) => ({ ...condition, left: item, right: right.items[at] }));
    return pairs.map((pair) => printUnindexed(pair, context, rename)).join(' AND ');
  }
  const operands = [left, right].map((operand) =>
    operand.kind === 'column' && operand.column
      ? context.database.unindexed?.({ sql: print(operand), column: encodedColumn(context, operand.column) })
      : `(${print(operand)})`,
  );
  // IS TRUE keeps out hash joins too, so it serves only types that have few values.
  return operands.every(Boolean) ? operands.join(` ${condition.operator} `) : `(${print(condition)}) IS TRUE`;
}

/**
 * The left and right operand of an equality like `lower(a.x) = lower(b.y)`. As columns of the two sides
 * they get an automatic index, and as they have no affinity or collation, they compare the same.
 */
function computedOperands(
  condition: Expression,
  { columnsBySide }: StepConditions,
): Expression[] | undefined {
  if (
    !isEquality(condition) ||
    condition.operator !== '=' ||
    hasSubquery(condition) ||
    hasCollate(condition)
  ) {
    return undefined;
  }
  const operands = childrenOf(condition);
  if (!operands.every(({ kind }) => kind === 'call' || kind === 'binary')) return undefined;
  const onlyOn = (side: number): Expression | undefined =>
    operands.find((operand) => columnsBySide([operand])[1 - side].length === 0);
  const [left, right] = [onlyOn(0), onlyOn(1)];
  return left && right && left !== right ? [left, right] : undefined;
}

function hasCollate(expression: Expression): boolean {
  return expression.kind === 'collate' || childrenOf(expression).some(hasCollate);
}
