import type { AgreeSets } from './agree-sets';
import { type CandidateTree, candidateTree, dropOwn, selectivityOf, visitChildren } from './candidate-tree';
import type { ColumnSet } from './column-set';
import { codeAt, type ColumnView, lengthOf } from './column-view';
import { PackedRows } from './packed-rows';
import { PairTester } from './pair-tester';
import { batchesOf, disagreements, type Partition, type RowPair, wholeTable } from './partition';
import type { Fd, Refutations } from './relation';
import type { Workspace } from './workspace';

/** Most false candidates fail on so many rows, which spares grouping them all. */
const PROBE_ROWS = 1024;
/** What a candidate costs at the least, in rows that are split. */
const ROWS_PER_CANDIDATE = 64;
/** Setting up WebAssembly takes as long as copying so many cells. */
const SET_UP_CELLS = 100_000;

export interface TestedTable {
  columns: readonly ColumnView[];
  /** For each column, how well it splits. */
  bits: readonly number[];
  workspace: Workspace;
  agreeSets: AgreeSets;
  /** False for a sample of the rows that the agree sets speak of. */
  isWhole: boolean;
  /** It also adds the set to `agreeSets`. */
  agreeSetOf(pair: RowPair): ColumnSet;
}

/**
 * Tests many candidates in one walk over the rows of a table, or of a join that has one factor. Once that has
 * cost enough to pay for a copy of the table, a PairTester takes over.
 */
export class TableTester {
  private readonly rows: number;
  private readonly table: TestedTable;
  private pairs?: PairTester | 'impossible';
  private rowsSplit = 0;

  constructor(table: Omit<TestedTable, 'bits'>) {
    this.rows = lengthOf(table.columns[0]);
    this.table = { ...table, bits: table.columns.map(selectivityOf) };
  }

  test(candidates: readonly Fd[]): Refutations {
    const refutations: Refutations = new Map();
    if (this.rows < 2) return refutations;
    for (const candidate of candidates)
      if (candidate.lhs.length === 0) this.testConstant(candidate, refutations);
    let rest = candidates.filter(({ lhs }) => lhs.length > 0);
    const pairs = this.pairTesterFor(rest);
    if (pairs) {
      pairs.test(rest, refutations);
      const { agreeSets } = this.table;
      rest = rest.filter(
        (candidate) => agreeSets.differencesFor(candidate.rhs).hasSkipped && !refutations.has(candidate),
      );
      // With so many agree sets that some are left out, only splitting to the end tells the truth.
      if (rest.length > 0) this.pairs = 'impossible';
    }
    for (const node of candidateTree(rest, this.table.bits).children) this.walk(node, refutations);
    return refutations;
  }

  private pairTesterFor(candidates: readonly Fd[]): PairTester | undefined {
    const { columns, workspace } = this.table;
    const work = this.rowsSplit + candidates.length * ROWS_PER_CANDIDATE;
    if (!this.pairs && work >= workspace.splitsBeforePacking * (this.rows * columns.length + SET_UP_CELLS))
      this.pairs = PackedRows.isPossible(columns, workspace.budget)
        ? new PairTester(this.table)
        : 'impossible';
    return this.pairs === 'impossible' ? undefined : this.pairs;
  }

  private testConstant(candidate: Fd, refutations: Refutations): void {
    const column = this.table.columns[candidate.rhs];
    let row = 1;
    while (row < this.rows && codeAt(column, row) === codeAt(column, 0)) row++;
    if (row < this.rows) refutations.set(candidate, this.table.agreeSetOf([row - 1, row]));
  }

  private walk(node: CandidateTree, refutations: Refutations): void {
    const { partitions } = this.table.workspace;
    const column = this.table.columns[node.column];
    if (this.rows > 4 * PROBE_ROWS)
      this.visit(node, partitions.refiner.refine(wholeTable(PROBE_ROWS), column), refutations);
    if (node.open === 0) return;
    for (const batch of batchesOf(partitions.partition([column], this.rows))) {
      this.visit(node, batch, refutations);
      if (node.open === 0) return;
    }
  }

  /** The groups agree on the node's left side. */
  private visit(node: CandidateTree, groups: Partition, refutations: Refutations): void {
    const { columns, workspace, agreeSetOf } = this.table;
    if (groups.ends.length === 0) return;
    workspace.budget.checkTime();
    dropOwn(node, (candidate) => {
      const [agreeSet] = disagreements(groups, columns[candidate.rhs]).map(agreeSetOf);
      if (agreeSet) refutations.set(candidate, agreeSet);
      return agreeSet !== undefined;
    });
    visitChildren(node, (child) => {
      this.rowsSplit += groups.rows.length;
      this.visit(child, workspace.partitions.refiner.refine(groups, columns[child.column]), refutations);
    });
  }
}
