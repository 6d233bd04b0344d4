import type { AgreeSets } from './agree-sets';
import { type CandidateTree, candidateTree, dropOwn, selectivityOf, visitChildren } from './candidate-tree';
import { type ColumnSet, emptySet, fill } from './column-set';
import { type ColumnView, lengthOf } from './column-view';
import { LeastSets } from './least-sets';
import { type Groups, PackedRows, type Sizes } from './packed-rows';
import { batchesOf, type RowPair, wholeTable } from './partition';
import { type Fd, keyOf, type Refutations } from './relation';
import type { Workspace } from './workspace';

/** Groups are compared pair by pair up to this size, times the square root of the candidates that share them. */
const COMPARED_ROWS = 12;
/** Comparing all pairs of the table also ends all testing, which is worth a larger group. */
const WHOLE_TABLE_BONUS = 2;
/** While less than this share of the rows is walked, it pays to look for candidates that have been refuted. */
const EARLY_SHARE = 1 / 4;
const LARGEST_COMPARED_GROUP = 4096;

export interface TestedTable {
  columns: readonly ColumnView[];
  workspace: Workspace;
  agreeSets: AgreeSets;
  /** False for a sample of the rows that the agree sets speak of. */
  isWhole: boolean;
  /** It also adds the set to `agreeSets`. */
  agreeSetOf(pair: RowPair): ColumnSet;
}

/** What one walk does at a node of the tree. */
interface Visit extends Sizes {
  hasLarger: boolean;
}

/**
 * Splits groups along the tree of candidates only until they are small, and then compares all their pairs of
 * rows. Where that leaves no group, the agree sets settle every left side that holds those columns, for good.
 */
export class PairTester {
  private readonly packed: PackedRows;
  private readonly agreeSets: AgreeSets;
  private readonly rows: number;
  private readonly bits: number[];
  /** Any two rows that agree on one of these have been compared. */
  private readonly exhausted: LeastSets;
  /** By left side, the size up to which its groups have been compared. */
  private readonly compared = new Map<string, number>();
  private readonly visits = new Map<CandidateTree, Visit>();
  private readonly scratch: ColumnSet;
  private refutations: Refutations = new Map();

  constructor(private readonly table: TestedTable) {
    const { columns, agreeSets } = table;
    this.packed = new PackedRows(columns, agreeSets);
    this.agreeSets = agreeSets;
    this.rows = lengthOf(columns[0]);
    this.bits = columns.map(selectivityOf);
    this.exhausted = new LeastSets(agreeSets.words);
    this.scratch = emptySet(columns.length);
  }

  /** No left side may be empty. What it does not refute holds, unless the differences for its right side have skipped some agree sets. */
  test(candidates: readonly Fd[], refutations: Refutations): void {
    this.refutations = refutations;
    const open = candidates.filter(({ lhs }) => this.exhausted.avoiding(fill(this.scratch, lhs, -1)) < 0);
    if (
      open.length > 0 &&
      this.rows <= Math.min(WHOLE_TABLE_BONUS * largestCompared(candidates.length), LARGEST_COMPARED_GROUP)
    ) {
      this.packed.compareAll(this.packed.load(wholeTable(this.rows)));
      this.exhausted.addComplement(fill(this.scratch, [], -1));
      this.agreeSets.exhaustive ||= this.table.isWhole;
    } else for (const node of candidateTree(open, this.bits).children) this.walk(node);
    for (const candidate of candidates) this.isRefuted(candidate);
  }

  private walk(node: CandidateTree): void {
    const { columns, workspace } = this.table;
    const partition = workspace.partitions.partition([columns[node.column]], this.rows);
    let walked = 0;
    for (const batch of batchesOf(partition)) {
      const known = this.agreeSets.count;
      this.visit(node, this.packed.load(batch), []);
      walked += batch.rows.length;
      if (this.agreeSets.count > known && walked < EARLY_SHARE * partition.rows.length)
        this.dropRefuted(node);
      if (node.open === 0) break;
    }
    this.remember(node, []);
    this.visits.clear();
  }

  /** The groups agree on `above`, the columns that lead to the node's parent. */
  private visit(node: CandidateTree, coarser: Groups, above: number[]): void {
    this.table.workspace.budget.checkTime();
    const path = [...above, node.column];
    let visit = this.visits.get(node);
    if (!visit) {
      const least = this.compared.get(keyOf(path.toSorted())) ?? 1;
      visit = { least, most: Math.max(least, largestCompared(node.open)), hasLarger: false };
      this.visits.set(node, visit);
    }
    const groups = this.packed.split(coarser, node.column, visit);
    if (!groups) return;
    visit.hasLarger = true;
    dropOwn(node, (candidate) => {
      const pair = this.packed.disagreement(groups, candidate.rhs);
      if (pair) this.refutations.set(candidate, this.table.agreeSetOf(pair));
      return pair !== undefined;
    });
    visitChildren(node, (child) => this.visit(child, groups, path));
  }

  /** A node whose candidates were all refuted has not seen all its groups. */
  private remember(node: CandidateTree, above: number[]): void {
    if (node.open === 0) return;
    const path = [...above, node.column];
    const visit = this.visits.get(node);
    if (!visit?.hasLarger) return this.exhausted.addComplement(fill(this.scratch, path, -1));
    this.compared.set(keyOf(path.toSorted()), visit.most);
    for (const child of node.children) this.remember(child, path);
  }

  private dropRefuted(node: CandidateTree): void {
    dropOwn(node, (candidate) => this.isRefuted(candidate));
    visitChildren(node, (child) => this.dropRefuted(child));
  }

  private isRefuted(candidate: Fd): boolean {
    if (this.refutations.has(candidate)) return true;
    const differences = this.agreeSets.differencesFor(candidate.rhs);
    differences.update(this.table.workspace.budget);
    const agreeSet = differences.refuting(fill(this.scratch, candidate.lhs));
    if (agreeSet) this.refutations.set(candidate, agreeSet);
    return agreeSet !== undefined;
  }
}

/** The more candidates share a group, the more it would cost to split it for each. */
function largestCompared(candidates: number): number {
  return Math.min(Math.floor(COMPARED_ROWS * Math.sqrt(candidates)), LARGEST_COMPARED_GROUP);
}
