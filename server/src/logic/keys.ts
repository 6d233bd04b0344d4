// Searches for small sets of things that identify a row.

/** Finding the smallest set is hard in general. Past this many tries, one that is merely minimal has to do. */
const MOST_TRIES = 300;

type Test<T> = (some: readonly T[]) => boolean;

/** All the items must pass the test together. Of equally few, the earliest. */
export function fewestThatIdentify<T>(items: readonly T[], identifies: Test<T>): T[] {
  const needed = items.filter((item) => !identifies(items.filter((other) => other !== item)));
  const optional = items.filter((item) => !needed.includes(item));
  let tries = 0;
  for (const some of subsetsOf(optional)) {
    const chosen = items.filter((item) => needed.includes(item) || some.includes(item));
    if (identifies(chosen)) return chosen;
    if (++tries === MOST_TRIES) break;
  }
  return pruned(items, identifies);
}

/** Minimal sets that pass the test, shortest first. Among many items, long ones may be missing. */
export function minimalKeys<T>(items: readonly T[], identifies: Test<T>): T[][] {
  if (!identifies(items)) return [];
  const keys = [pruned(items, identifies)];
  // Any other key lacks an item of each known one.
  const exclusions = keys[0].map((item) => [item]);
  for (const excluded of exclusions) {
    const known = keys.find((key) => !key.some((item) => excluded.includes(item)));
    const rest = items.filter((item) => !excluded.includes(item));
    if (!known && !identifies(rest)) continue;
    const key = known ?? pruned(rest, identifies);
    if (!known) keys.push(key);
    if (exclusions.length < MOST_TRIES / 10) exclusions.push(...key.map((item) => [...excluded, item]));
  }
  return keys.sort((a, b) => a.length - b.length);
}

function pruned<T>(items: readonly T[], identifies: Test<T>): T[] {
  return items.reduceRight(
    (kept, item) => {
      const rest = kept.filter((other) => other !== item);
      return identifies(rest) ? rest : kept;
    },
    [...items],
  );
}

/** By size, and then in the items' order. */
function* subsetsOf<T>(items: readonly T[]): Generator<T[]> {
  function* ofSize(size: number, from: number): Generator<T[]> {
    if (size === 0) return yield [];
    for (let first = from; first + size <= items.length; first++) {
      for (const rest of ofSize(size - 1, first + 1)) yield [items[first], ...rest];
    }
  }
  for (let size = 0; size <= items.length; size++) yield* ofSize(size, 0);
}
