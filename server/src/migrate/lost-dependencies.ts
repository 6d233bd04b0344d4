import { isSubset } from '../core/collections';
import { closureOf, type Implication } from '../rank/closure';
import type { Decomposition } from './decomposition';

/** The dependencies that no longer follow from what each table can enforce by itself. */
export function lostDependencies(
  { lookups, pieces, kept }: Decomposition,
  dependencies: readonly Implication[],
): Implication[] {
  const fragments = [
    kept,
    ...pieces.map(({ key, columns }) => [...key, ...columns]),
    ...lookups.map(({ reference, copies }) => [...reference.child.key, ...copies.map(({ copy }) => copy)]),
  ];
  return dependencies.flatMap(({ lhs, rhs }) => {
    if (fragments.some((fragment) => isSubset([...lhs, ...rhs], fragment))) return [];
    const reached = closureWithin(fragments, lhs, dependencies);
    const missing = rhs.filter((column) => !reached.has(column));
    return missing.length > 0 ? [{ lhs, rhs: missing }] : [];
  });
}

/** What the columns determine when each step must stay within one fragment. */
function closureWithin(
  fragments: readonly number[][],
  columns: readonly number[],
  dependencies: readonly Implication[],
): Set<number> {
  const reached = new Set(columns);
  for (let before = -1; before < reached.size;) {
    before = reached.size;
    for (const fragment of fragments) {
      const known = fragment.filter((column) => reached.has(column));
      const closure = closureOf(known, dependencies);
      for (const column of fragment) if (closure.has(column)) reached.add(column);
    }
  }
  return reached;
}
