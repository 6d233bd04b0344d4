// Finds a group of rows in which an expression has more than one value.
import type { Cell } from '../../core/profile';
import type { JoinPlan } from '../../profile/plan';
import { groupBy } from '../../profile/plan-sql';
import type { Expression } from '../../sql/ast';
import type { Source } from '../../sql/blocks';
import { printExpression } from '../../sql/print';
import type { BlockContext } from '../rule';
import { askOfRows } from './listing';

export interface MixedValues {
  /** Two of them. NULL counts as a value. */
  values: [Cell, Cell];
  keys: Cell[];
}

/** A group's rows agree on the keys, and are of one row of each source in `within`. */
export async function mixedValues(
  plan: JoinPlan,
  keys: readonly Expression[],
  target: Expression,
  context: BlockContext,
  within: readonly Source[] = [],
): Promise<MixedValues | undefined> {
  const answer = await askOfRows(
    plan,
    {
      keys,
      identified: within,
      values: [printExpression(target, context.catalog)],
      select: ({ from, keys, identity }) =>
        `SELECT ${['MIN(v0)', 'MAX(v0)', 'COUNT(DISTINCT v0)', ...keys].join(', ')} FROM ${from}` +
        `${groupBy([...keys, ...identity])} HAVING COUNT(DISTINCT v0) + MAX(v0 IS NULL) > 1`,
    },
    context,
  );
  if (!answer) return undefined;
  const [lowest, highest, different, ...cells] = answer.cells;
  return { values: [lowest, Number(different) > 1 ? highest : null], keys: cells };
}
