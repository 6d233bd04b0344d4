import { isLocalRefusal } from '../core/errors';
import { countRows } from '../profile/counts';
import type { DataAccess } from '../profile/data';
import { checkCondition, type JoinPlan } from '../profile/plan';
import { assumptionsOfFilters } from '../sql/assumptions';
import type { Block } from '../sql/blocks';
import { isComputable, whereConjuncts } from '../sql/conditions';

/** How many of the join's `rows` pass all of WHERE. Undefined where some part of it has no known value. */
export async function countFilteredRows(
  plan: JoinPlan,
  block: Block,
  rows: number,
  data: DataAccess,
): Promise<{ rows: number; assumed: string[] } | undefined> {
  if (block.resultProblem) return undefined;
  const planned = new Set(plan.steps.flatMap(({ conditions }) => conditions));
  const filters = whereConjuncts(block).filter((condition) => !planned.has(condition));
  if (filters.length === 0 || rows === 0) return { rows, assumed: [] };
  if (!filters.every((filter) => isComputable(filter, block, data.catalog))) return undefined;
  try {
    for (const filter of filters) checkCondition(filter, plan.sources, block.sources);
    return { rows: await countRows({ ...plan, filters }, data), assumed: assumptionsOfFilters(filters) };
  } catch (error) {
    if (isLocalRefusal(error)) return undefined;
    throw error;
  }
}
