import type { AgreeSets } from './agree-sets';
import { type ColumnSet, emptySet, fill } from './column-set';
import { codeAt } from './column-view';
import type { FactorJoin } from './factors';
import { type FactorColumn, JoinChecker, type Tuple } from './join-checker';
import { PackedRows, TooManyAgreeSets } from './packed-rows';
import { PairTester } from './pair-tester';
import { compareFds, type Fd, type Refutations } from './relation';
import type { Workspace } from './workspace';

/** What a candidate costs at the least, and what setting up WebAssembly does, in rows that are split. */
const CANDIDATE_ROWS = 256;
const SET_UP_CELLS = 30_000;

/**
 * Tests candidates one at a time, on cached partitions. On a table, or a join that has one factor, a PairTester
 * takes over once that has cost enough to pay for a copy of the rows.
 */
export class Tester {
  private readonly checker: JoinChecker;
  private pairs?: PairTester | 'impossible';
  private rowsSplit = 0;

  /** It adds its counterexamples to `agreeSets`, which are those of more rows than these unless `isWhole`. */
  constructor(
    private readonly join: FactorJoin,
    private readonly columns: readonly FactorColumn[],
    private readonly workspace: Workspace,
    private readonly agreeSets: AgreeSets,
    private readonly isWhole = false,
  ) {
    this.checker = new JoinChecker(join, columns, workspace);
    if (join.length > 1 || join[0].size < 2) this.pairs = 'impossible';
  }

  test(candidates: readonly Fd[]): Refutations {
    const refutations: Refutations = new Map();
    const sorted = candidates.toSorted(compareFds);
    for (let next = 0; next < sorted.length; next++) {
      const pairs = sorted[next].lhs.length > 0 ? this.pairTesterFor(sorted.length - next) : undefined;
      if (pairs) {
        this.testByPairs(pairs, sorted.slice(next), refutations);
        break;
      }
      this.testOne(sorted[next], refutations);
    }
    return refutations;
  }

  private testOne(candidate: Fd, refutations: Refutations): void {
    const { lhs, rhs } = candidate;
    const { budget, partitions } = this.workspace;
    budget.checkTime();
    // The rows that refute one candidate often refute later ones too.
    const differences = this.agreeSets.differencesFor(rhs);
    differences.update(budget);
    const before = partitions.refiner.rowsSplit;
    const agreeSet =
      differences.refuting(fill(emptySet(this.columns.length), lhs)) ??
      this.checker
        .violations(lhs, rhs)
        .map((pair) => this.agreeSetOf(...pair))
        .at(0);
    this.rowsSplit += partitions.refiner.rowsSplit - before;
    if (agreeSet) refutations.set(candidate, agreeSet);
  }

  private testByPairs(pairs: PairTester, candidates: readonly Fd[], refutations: Refutations): void {
    let hasFinished = true;
    try {
      pairs.test(candidates, refutations);
    } catch (error) {
      if (!(error instanceof TooManyAgreeSets)) throw error;
      this.pairs = 'impossible';
      hasFinished = false;
    }
    for (const candidate of candidates) {
      const isSure = hasFinished && !this.agreeSets.differencesFor(candidate.rhs).hasSkipped;
      if (isSure || refutations.has(candidate)) continue;
      // With so many agree sets that some are left out, only the partitions tell the truth.
      this.pairs = 'impossible';
      this.testOne(candidate, refutations);
    }
  }

  private pairTesterFor(candidates: number): PairTester | undefined {
    const { columns, workspace, agreeSets, isWhole } = this;
    const cells = this.join[0].size * columns.length + SET_UP_CELLS;
    if (
      !this.pairs &&
      this.rowsSplit + candidates * CANDIDATE_ROWS >= workspace.splitsBeforePacking * cells
    ) {
      this.pairs = PackedRows.isPossible(columns, workspace.budget)
        ? new PairTester({
            columns,
            workspace,
            agreeSets,
            isWhole,
            agreeSetOf: ([first, second]) => this.agreeSetOf([first], [second]),
          })
        : 'impossible';
    }
    return this.pairs === 'impossible' ? undefined : this.pairs;
  }

  private agreeSetOf(first: Tuple, second: Tuple): ColumnSet {
    const { columns } = this;
    const set = emptySet(columns.length);
    for (let position = 0; position < columns.length; position++) {
      const column = columns[position];
      if (codeAt(column, first[column.factor]) === codeAt(column, second[column.factor]))
        set[position >> 5] |= 1 << position;
    }
    this.agreeSets.add(set);
    return set;
  }
}
