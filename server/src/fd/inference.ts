import { groupBy, obtain } from '../core/collections';
import { type Fd, keyOf, type Refutations } from './relation';
import type { DependencySearch } from './search';

export interface SourceSearch {
  /** The position of its first column in the join. */
  first: number;
  search: DependencySearch;
  /** In its own positions. */
  test(candidates: readonly Fd[]): Promise<Refutations>;
}

/** For each source, in its own positions: the left side's columns, and the key columns that those determine. */
type Reach = (number[] | undefined)[];

/** The paper's Algorithm 2: what follows from each source's own dependencies and those between join keys. */
export class Inference {
  private readonly sourceOf: number[];
  private readonly keyColumns: number[][];
  /** By each column on their left, or by -1 for none. */
  private readonly betweenKeys = new Map<number, Fd[]>();
  /** For each source, the answers that its search had not reached. */
  private readonly settled: Map<string, boolean>[];
  private assumed: Map<string, Fd>[] = [];

  constructor(
    private readonly sources: readonly SourceSearch[],
    keyDependencies: readonly Fd[],
  ) {
    this.sourceOf = sources.flatMap(({ search }, index) =>
      new Array<number>(search.relation.width).fill(index),
    );
    const keys = groupBy(
      new Set(keyDependencies.flatMap(({ lhs }) => lhs)),
      (column) => this.sourceOf[column],
    );
    this.keyColumns = sources.map(({ first }, index) =>
      (keys.get(index) ?? []).map((column) => column - first),
    );
    for (const dependency of keyDependencies) {
      for (const column of dependency.lhs.length > 0 ? dependency.lhs : [-1])
        obtain(this.betweenKeys, column, () => []).push(dependency);
    }
    this.settled = sources.map(() => new Map());
  }

  /** A source's search may not reach far enough yet, and the answer must not depend on that. So the source is asked. */
  async implied(candidates: readonly Fd[], checkTime: () => void): Promise<Set<Fd>> {
    for (;;) {
      this.assumed = this.sources.map(() => new Map());
      const implied = new Set<Fd>();
      for (const alike of groupBy(candidates, ({ lhs }) => keyOf(lhs)).values()) {
        checkTime();
        const reach = this.reachOf(alike[0].lhs);
        for (const candidate of alike) {
          const source = this.sourceOf[candidate.rhs];
          if (this.determines(source, reach, candidate.rhs - this.sources[source].first))
            implied.add(candidate);
        }
      }
      if (implied.size === 0 || (await this.assumptionsHold())) return implied;
    }
  }

  private async assumptionsHold(): Promise<boolean> {
    let allHold = true;
    for (const [source, assumed] of this.assumed.entries()) {
      if (assumed.size === 0) continue;
      const refutations = await this.sources[source].test([...assumed.values()]);
      for (const [key, dependency] of assumed) this.settled[source].set(key, !refutations.has(dependency));
      allHold &&= refutations.size === 0;
    }
    return allHold;
  }

  private reachOf(lhs: readonly number[]): Reach {
    const { sources, sourceOf } = this;
    const reach: Reach = [];
    const isReached = (column: number): boolean =>
      reach[sourceOf[column]]?.includes(column - sources[sourceOf[column]].first) ?? false;
    const changed = new Set<number>();
    const follow = (column: number): void => {
      for (const { lhs, rhs } of this.betweenKeys.get(column) ?? []) if (lhs.every(isReached)) gain(rhs);
    };
    const gain = (column: number): void => {
      if (isReached(column)) return;
      const source = sourceOf[column];
      (reach[source] ??= []).push(column - sources[source].first);
      changed.add(source);
      follow(column);
    };
    follow(-1);
    lhs.forEach(gain);
    for (const source of changed) {
      const { first } = sources[source];
      const keys = this.keyColumns[source].filter((key) => this.determines(source, reach, key));
      changed.delete(source);
      for (const key of keys) gain(first + key);
    }
    return reach;
  }

  private determines(source: number, reach: Reach, rhs: number): boolean {
    const { search } = this.sources[source];
    const own = reach[source] ?? [];
    if (own.includes(rhs)) return true;
    if (search.refutes(own, rhs)) return false;
    if (own.length <= search.completeUpTo) return true;
    const lhs = own.toSorted((a, b) => a - b);
    const key = keyOf([rhs, ...lhs]);
    const known = this.settled[source].get(key);
    if (known === undefined) this.assumed[source].set(key, { lhs, rhs });
    return known ?? true;
  }
}
