import { isSubset } from '../core/collections';
import { namesAt } from '../core/tables';
import type { TableAnalysis } from '../design/analysis';
import { closureOf, type Implication } from '../rank/closure';
import { leavingColumns, type Plan } from './plan';

/** The dependencies that no longer follow from what each table can enforce by itself, as `a, b -> c`. */
export function lostDependencies({ table, dependencies }: TableAnalysis, plan: Plan): string[] {
  const leaving = leavingColumns(table, plan);
  if (leaving.length === 0) return [];
  const steps: Implication[] = [
    ...plan.moves
      .filter((move) => move.table === table)
      .map(({ key, columns }) => ({ lhs: key, rhs: columns.map(({ position }) => position) })),
    ...plan.drops
      .filter((drop) => drop.table === table)
      .map(({ path, column }) => ({ lhs: path[0].child.key, rhs: [column] })),
  ];
  const fragments = [
    [...table.columns.keys()].filter((column) => !leaving.includes(column)),
    ...steps.map(({ lhs, rhs }) => [...lhs, ...rhs]),
  ];
  const exact = dependencies.filter(({ exceptions }) => exceptions === 0);
  return exact.flatMap(({ lhs, rhs }) => {
    if (fragments.some((fragment) => isSubset([...lhs, ...rhs], fragment))) return [];
    const reached = closureWithin(fragments, lhs, [...exact, ...steps]);
    const missing = rhs.filter((column) => !reached.has(column));
    return missing.length > 0
      ? `${namesAt(table, lhs).join(', ')} -> ${namesAt(table, missing).join(', ')}`
      : [];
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
