import type { Budget } from '../core/budget';
import type { ColumnSet } from './column-set';
import type { Differences } from './differences';
import { HittingSets } from './hitting-sets';
import { type Fd, keyOf, type Refutations } from './relation';

export interface Scope {
  /** The columns that a left side may use. */
  allowed: ColumnSet;
  /** Shorter left sides have been found before. */
  minSize: number;
  maxSize: number;
  budget: Budget;
}

/** The search for one column's minimal left sides. In each round it proposes those that nothing known refutes. */
export class LeftSides {
  readonly found: number[][] = [];
  /** Whether longer ones than the scope's may exist. */
  cutOff = false;
  private readonly allowed: ColumnSet;
  /** Each left side that is still unknown holds one of these. */
  private starts: number[][] = [[]];
  private refuting: ColumnSet[] = [];
  private proposed: Fd[] = [];

  constructor(
    readonly differences: Differences,
    private readonly scope: Scope,
  ) {
    const { rhs } = differences;
    this.allowed = scope.allowed.slice();
    this.allowed[rhs >> 5] &= ~(1 << rhs);
  }

  get isDone(): boolean {
    return this.starts.length === 0;
  }

  /** Up to `most` candidates. Those that need no test are not proposed, but found. */
  propose(most: number): Fd[] {
    const { differences, found, proposed } = this;
    const { minSize, maxSize, budget } = this.scope;
    differences.update(budget);
    for (const agreeSet of this.refuting) differences.addComplement(agreeSet);
    this.refuting = [];
    const { rhs, areComplete } = differences;
    // When many have failed, one search from the top is cheaper than one from each of them.
    if (this.starts.length > 1 + found.length || this.starts.some(({ length }) => length === 0)) {
      this.starts = [[]];
      if (areComplete) found.length = 0;
    }
    const fromTop = this.starts[0].length === 0;
    const seen = new Set(fromTop ? found.map(keyOf) : []);
    const mayRepeat = !fromTop || found.length > 0;
    const sets = new HittingSets(differences, this.allowed, maxSize, budget, (columns, size) => {
      if (size < minSize) return false;
      const lhs = ascending(columns, size);
      if (mayRepeat && seen.size === seen.add(keyOf(lhs)).size) return false;
      return areComplete ? found.push(lhs) > budget.limits.dependencies : proposed.push({ lhs, rhs }) >= most;
    });
    this.starts = this.starts.some((start) => sets.extend(start)) ? [[]] : [];
    this.cutOff = sets.cutOff || (this.cutOff && !fromTop);
    return proposed;
  }

  learn(refutations: Refutations): void {
    for (const candidate of this.proposed) {
      const agreeSet = refutations.get(candidate);
      (agreeSet ? this.starts : this.found).push(candidate.lhs);
      if (agreeSet) this.refuting.push(agreeSet);
    }
    this.proposed = [];
  }
}

function ascending(columns: Int32Array, size: number): number[] {
  const sorted = new Array<number>(size);
  for (let count = 0; count < size; count++) {
    let at = count;
    for (; at > 0 && sorted[at - 1] > columns[count]; at--) sorted[at] = sorted[at - 1];
    sorted[at] = columns[count];
  }
  return sorted;
}
