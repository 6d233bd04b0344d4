import type { Catalog } from '../core/catalog';
import { Refusal, UnknownTable } from '../core/errors';
import type { Limits } from '../core/settings';
import type { JoinInQuery } from '../describe/join';
import { planJoin, planOf, planSemiJoin } from '../profile/plan';
import { planOfTable } from '../profile/snapshot';
import { findTable } from '../sql/names';
import { resolveStatement } from '../sql/resolve';
import type { JoinTarget, ProfileTarget } from './requests';

/** The target exists, but cannot be profiled. */
export class UnplannedJoin extends Refusal {}

/** Finds what a request asks to have profiled. */
export function locate(target: ProfileTarget, catalog: Catalog, limits: Limits): JoinInQuery {
  if ('statement' in target) return planned(() => locateJoin(target, catalog, limits));
  const [schema, ...name] = target.table.split('.');
  const table = findTable(catalog, target.table) ?? findTable(catalog, name.join('.'), schema);
  if (!table) throw new UnknownTable(target.table);
  return planned(() => ({ plan: planOfTable(table, catalog) }));
}

function locateJoin(target: JoinTarget, catalog: Catalog, limits: Limits): JoinInQuery {
  const { blocks, problem } = resolveStatement(target.statement, catalog, limits);
  const block = blocks.at(target.block);
  const gone = problem ?? 'the statement has no such join';
  if (!block) throw new Refusal(gone);
  const plan = planJoin(block);

  if (target.semiJoin !== undefined) {
    const semiJoin = block.semiJoins.at(target.semiJoin);
    if (!semiJoin) throw new Refusal(gone);
    return { plan: planSemiJoin(plan, semiJoin, block), semiJoin, block };
  }
  if (target.step === undefined) return { plan, block };
  const step = plan.steps.find(({ join }) => join.keyword.start === target.step);
  if (!step) throw new Refusal(gone);
  return { plan: planOf(step), block };
}

function planned(plan: () => JoinInQuery): JoinInQuery {
  try {
    return plan();
  } catch (error) {
    throw error instanceof Refusal ? new UnplannedJoin(error.message) : error;
  }
}
