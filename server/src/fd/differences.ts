import type { Budget } from '../core/budget';
import type { AgreeSets } from './agree-sets';
import { type ColumnSet, complementOf } from './column-set';
import { LeastSets } from './least-sets';

/** Bounds the quadratic work of keeping only the least sets. Past it, a set is taken in when it refutes a candidate. */
const MOST_WORDS = 32_768;
const SETS_BETWEEN_TIME_CHECKS = 4096;

/**
 * For one right side, the columns in which rows that differ on it differ too. A left side needs a column
 * of each such set, so only the least sets are kept.
 */
export class Differences extends LeastSets {
  /** Whether agree sets were left out because there were too many. */
  hasSkipped = false;
  private absorbed = 0;

  constructor(
    readonly rhs: number,
    private readonly agreeSets: AgreeSets,
  ) {
    super(agreeSets.words);
  }

  /** Whether a left side that has a column of each set is sure to hold. */
  get areComplete(): boolean {
    return this.agreeSets.exhaustive && this.absorbed === this.agreeSets.count && !this.hasSkipped;
  }

  /** Takes in the relation's new agree sets. */
  update(budget: Budget): void {
    const { all, count } = this.agreeSets;
    if (this.absorbed === count) return;
    const starts = this.agreeSets.largestFirst(this.absorbed);
    const most = MOST_WORDS / this.words ** 1.5;
    const word = this.rhs >> 5;
    const bit = 1 << this.rhs;
    let index = 0;
    for (; index < starts.length && this.count < most; index++) {
      if (index % SETS_BETWEEN_TIME_CHECKS === 0) budget.checkTime();
      if ((all[starts[index] + word] & bit) === 0) this.addComplement(all, starts[index]);
    }
    this.hasSkipped ||= index < starts.length;
    this.absorbed = count;
  }

  /** An agree set that shows the left side to be too small. */
  refuting(lhs: ColumnSet): ColumnSet | undefined {
    const start = this.avoiding(lhs);
    return start < 0 ? undefined : complementOf(this.sets, start, this.words);
  }
}
