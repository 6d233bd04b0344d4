// `a.x = b.x AND p OR q`, where the missing parentheses leave q without the join's condition.
import type { Fix } from '../core/findings';
import { sourcesIn } from '../profile/join-conditions';
import type { Expression } from '../sql/ast';
import { equalitiesIn, hasOperator } from '../sql/conditions';
import { childrenOf, columnsIn, conjunctsOf } from '../sql/expressions';
import { insertion, withParentheses } from './fixes/edits';

/** A branch that tests the key itself, as `… OR a.x IS NULL` does, is about the join and is meant. */
export function looseOr(condition: Expression): boolean {
  const branches = branchesOf(condition);
  const ties = branches.flatMap((branch) =>
    conjunctsOf(branch).length > 1 ? equalitiesIn(conjunctsOf(branch)) : [],
  );
  const isUntied = (branch: Expression): boolean =>
    conjunctsOf(branch).every((conjunct) => sourcesIn(conjunct).length === 1) &&
    !ties.some(({ left, right }) => columnsIn(branch).some((column) => column === left || column === right));
  return ties.length > 0 && branches.some(isUntied);
}

/** Offered where the first branch is the joins' conditions and then filters. */
export function parenthesesFix(condition: Expression, text: string): Fix[] {
  const [first, ...others] = branchesOf(condition);
  const conjuncts = conjunctsOf(first);
  const joining = conjuncts.findLastIndex((conjunct) => sourcesIn(conjunct).length > 1);
  const isBare = withParentheses(first.range, text) === first.range;
  if (!isBare || joining < 0 || joining !== conjuncts.length - 2) return [];
  const { start } = withParentheses(conjuncts[joining + 1].range, text);
  const { end } = withParentheses(others[others.length - 1].range, text);
  return [
    { title: 'Put the alternatives in parentheses', edits: [insertion(start, '('), insertion(end, ')')] },
  ];
}

function branchesOf(condition: Expression): Expression[] {
  return hasOperator(condition, ['OR']) ? childrenOf(condition).flatMap(branchesOf) : [condition];
}
