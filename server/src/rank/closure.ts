/** A dependency with its right sides merged. Columns are positions. */
export interface Implication {
  lhs: readonly number[];
  rhs: readonly number[];
}

/** The columns, with all that they determine. */
export function closureOf(columns: readonly number[], implications: readonly Implication[]): Set<number> {
  const closure = new Set(columns);
  for (let before = -1; before < closure.size;) {
    before = closure.size;
    for (const { lhs, rhs } of implications) {
      if (lhs.every((column) => closure.has(column))) for (const column of rhs) closure.add(column);
    }
  }
  return closure;
}
