import { AgreeSets } from './agree-sets';
import { add, type ColumnSet, emptySet } from './column-set';
import type { Fd, Refutations, Relation } from './relation';

/** Some adjacent columns of a relation. What is learnt in testing them serves the whole relation too. */
export function projection(whole: Relation, first: number, width: number): Relation {
  const agreeSets = new AgreeSets(width);
  let projected = 0;

  function ownPart(sets: Int32Array, start = 0): ColumnSet {
    const set = emptySet(width);
    for (let column = first; column < first + width; column++) {
      if (sets[start + (column >> 5)] & (1 << column)) add(set, column - first);
    }
    return set;
  }

  async function test(candidates: readonly Fd[]): Promise<Refutations> {
    const shifted = candidates.map(({ lhs, rhs }) => ({
      lhs: lhs.map((column) => first + column),
      rhs: first + rhs,
    }));
    const found = await whole.test(shifted);
    const { all, count, words } = whole.agreeSets;
    for (; projected < count; projected++) agreeSets.add(ownPart(all, projected * words));
    const refutations: Refutations = new Map();
    for (const [index, candidate] of shifted.entries()) {
      if (found.has(candidate)) refutations.set(candidates[index], ownPart(found.get(candidate)!));
    }
    return refutations;
  }
  return { width, agreeSets, test };
}
