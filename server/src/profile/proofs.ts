import type { StepProfile } from '../core/profile';
import type { Settings } from '../core/settings';
import { declaredKeys } from '../core/tables';
import type { Proofs } from '../fd/discovery';
import type { Fd } from '../fd/relation';
import type { Source } from '../sql/blocks';
import { type JoinPlan, keepsUnmatched, type PlanStep } from './plan';
import { alikeColumns, conditionsOf, SIDES } from './step-conditions';
import { positionsIn } from './steps';

/** The dependencies that declared keys and the join's own equalities prove. */
export function proofsOf(plan: JoinPlan, steps: readonly StepProfile[], { nulls }: Settings): Proofs {
  // Where NULL equals nothing, a repeated or padded row differs from itself.
  if (nulls === 'distinct') return { sourceKeys: [], betweenKeys: [] };
  return {
    sourceKeys: plan.sources.map(filledKeys),
    betweenKeys: plan.steps.flatMap((step, index) => provedByStep(plan, step, steps[index])),
  };
}

/** The declared keys that allow no NULL, as ascending positions. They tell rows apart, and rows from padding. */
export function filledKeys({ table, columns }: Source): number[][] {
  if (table?.kind !== 'table') return [];
  return declaredKeys(table)
    .map((key) =>
      key.map((name) => columns.findIndex((column) => column.name === name)).sort((a, b) => a - b),
    )
    .filter((key) => key.every((position) => columns[position]?.base?.column.nullable === false));
}

function provedByStep(plan: JoinPlan, step: PlanStep, counts: StepProfile): Fd[] {
  const { crossing, filters, columnsBySide } = conditionsOf(step);
  const equalities = crossing.filter((condition) => alikeColumns(condition));
  const pairs = equalities.map((condition) => positionsIn(plan, columnsBySide([condition]).flat()));
  const dangles = SIDES.map((side) => keepsUnmatched(step, side) && counts[side].unmatched > 0);
  return [0, 1].flatMap((side) => {
    if (dangles[1 - side]) return [];
    if (!dangles[side]) return pairs.map((pair) => ({ lhs: [pair[side]], rhs: pair[1 - side] }));
    // Whether a row finds a partner may then depend on its whole key, but on nothing else.
    if (equalities.length < crossing.length || filters[side].length > 0) return [];
    const lhs = [...new Set(pairs.map((pair) => pair[side]))].sort((a, b) => a - b);
    return pairs.map((pair) => ({ lhs, rhs: pair[1 - side] }));
  });
}
