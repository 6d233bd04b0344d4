// What the constraints guarantee of one join: how many rows can match, and whether any can fail to.
import type { Cardinality } from '../core/profile';
import { equalitiesIn, equatedIn } from '../sql/conditions';
import { treatmentsOf } from './comparison';
import { sourcesUnder, type Step, type Tree } from './from';
import { isFollowed, referencesBetween } from './references';
import { determination, neverNullIn, type Relation } from './relation';
import type { Scope } from './scope';

export interface StepPromise {
  /** The worst that can happen. A 1 is never false. */
  cardinality: Cardinality;
  /** For the left and the right side: a foreign key that is never NULL gives each of its rows a match. */
  alwaysMatched: [boolean, boolean];
}

export function promiseOf(
  step: Step,
  sides: [Relation, Relation],
  matched: Relation,
  scope: Scope,
): StepPromise {
  const closure = determination(matched, neverNullIn(matched));
  const [leftIsOne, rightIsOne] = [0, 1].map((hand) => {
    const reached = closure(sides[1 - hand].row);
    return sides[hand].row.every((attribute) => reached.has(attribute));
  });
  return {
    cardinality: leftIsOne ? (rightIsOne ? '1:1' : '1:N') : rightIsOne ? 'N:1' : 'N:M',
    alwaysMatched: [
      refersTo(step.left, sides[0], step.right, step, scope),
      refersTo(step.right, sides[1], step.left, step, scope),
    ],
  };
}

/** Whether the conditions are just one foreign key, from the rows of `from` to the whole of its parent. */
function refersTo(from: Tree, rows: Relation, to: Tree, step: Step, scope: Scope): boolean {
  if (to.kind !== 'source' || to.source.table?.kind !== 'table' || step.omitted?.length) return false;
  const equalities = equalitiesIn(step.conditions);
  const pairs = step.conditions.map(equatedIn);
  if (pairs.some(({ length }) => length === 0) || pairs.flat().length !== equalities.length) return false;
  const comparesAlike = pairs
    .flat()
    .every(([left, right]) =>
      treatmentsOf(scope.kindOf(left), scope.kindOf(right), scope.dialect).every(
        ({ keepsApart, keepsTogether }) => keepsApart && keepsTogether,
      ),
    );
  const present = neverNullIn(rows);
  return (
    comparesAlike &&
    sourcesUnder(from)
      .flatMap((source) => referencesBetween(source, to.source, scope.pass.catalog))
      .some(
        (reference) =>
          reference.parent === to.source &&
          reference.pairs.length === equalities.length &&
          isFollowed(reference, equalities) &&
          reference.pairs.every(({ child }) => present.has(scope.values.get(child)!.attribute)),
      )
  );
}
