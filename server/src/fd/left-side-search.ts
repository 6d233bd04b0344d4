import type { Budget } from '../core/budget';
import { type ColumnSet, fill, membersOf } from './column-set';
import type { Differences } from './differences';
import { HittingSets } from './hitting-sets';
import type { Fd, Refutations } from './relation';
import { SetTable } from './set-table';

export interface Scope {
  /** The columns that a left side may use. */
  allowed: ColumnSet;
  /** Shorter left sides have been found before. */
  minSize: number;
  maxSize: number;
  budget: Budget;
}

/** The search for one column's minimal left sides. In each round it proposes those that nothing known refutes. */
export class LeftSideSearch {
  readonly rhs: number;
  readonly leftSides: SetTable;
  /** Whether longer ones than the scope's may exist. */
  cutOff = false;
  private readonly allowed: ColumnSet;
  /** Each left side that is still unknown holds one of these. */
  private starts: number[][] = [[]];
  private refuting: ColumnSet[] = [];
  private proposed: Fd[] = [];

  constructor(
    private readonly differences: Differences,
    private readonly scope: Scope,
  ) {
    const rhs = (this.rhs = differences.rhs);
    this.leftSides = new SetTable(differences.words);
    this.allowed = scope.allowed.slice();
    this.allowed[rhs >> 5] &= ~(1 << rhs);
  }

  get isDone(): boolean {
    return this.starts.length === 0;
  }

  /** Up to `most` candidates. Those that need no test are not proposed, but found. */
  propose(most: number): Fd[] {
    const { differences, leftSides, proposed, rhs } = this;
    const { minSize, maxSize, budget } = this.scope;
    differences.update(budget);
    for (const agreeSet of this.refuting) differences.addComplement(agreeSet);
    this.refuting = [];
    // When many have failed, one search from the top is cheaper than one from each of them.
    if (this.starts.length > leftSides.count || this.starts[0].length === 0) {
      this.starts = [[]];
      this.cutOff = false;
    }
    const { areComplete } = differences;
    const seen = new SetTable(differences.words);
    const sets = new HittingSets(differences, this.allowed, maxSize, budget, (set, size) => {
      if (size < minSize) return false;
      if (areComplete) return leftSides.add(set) >= budget.limits.dependencies;
      if (leftSides.has(set) || seen.add(set) < proposed.length) return false;
      return proposed.push({ lhs: membersOf(set), rhs }) >= most;
    });
    this.starts = this.starts.some((start) => sets.extend(start)) ? [[]] : [];
    this.cutOff ||= sets.cutOff;
    return proposed;
  }

  learn(refutations: Refutations): void {
    const set = new Int32Array(this.differences.words);
    for (const candidate of this.proposed) {
      const agreeSet = refutations.get(candidate);
      if (agreeSet) {
        this.starts.push(candidate.lhs);
        this.refuting.push(agreeSet);
      } else this.leftSides.add(fill(set, candidate.lhs));
    }
    this.proposed = [];
  }
}
