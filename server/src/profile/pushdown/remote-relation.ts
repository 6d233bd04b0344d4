import { MemoryExhausted, OutOfTime } from '../../core/budget';
import { obtain, sumOf } from '../../core/collections';
import { isLocalRefusal } from '../../core/errors';
import type { EncodedTable } from '../../db/database';
import { AgreeSets } from '../../fd/agree-sets';
import { type CandidateTree, candidateTree, selectivityOf } from '../../fd/candidate-tree';
import { type Column, withDistinctNulls } from '../../fd/codes';
import { setOf } from '../../fd/column-set';
import { wholeColumn } from '../../fd/column-view';
import { inOneFactor } from '../../fd/encoded-relation';
import { singleSource } from '../../fd/factors';
import { type Fd, isWithin, type Refutations, type Relation } from '../../fd/relation';
import { Tester } from '../../fd/tester';
import { newWorkspace, type Workspace } from '../../fd/workspace';
import type { DataAccess } from '../data';
import type { RemoteRows } from './remote-rows';
import type { Sample } from './samples';

/** A column is worth a sample of its own when it leads so many candidates. */
const CANDIDATES_WORTH_A_SAMPLE = 2;
/** The rows of a larger group are not sorted just to learn more from a conflict. */
const LARGEST_FETCHED_GROUP = 100_000;
const MOST_REPEATED_ROWS = 100_000;
const MOST_KEPT_BYTES = 32 * 2 ** 20;

/** Some of the rows, in memory. */
interface Excerpt {
  tester: Tester;
  bytes: number;
  /** Set when it has every row that agrees with another on these columns, and so settles each left side with them. */
  settles?: number[];
}

/**
 * Rows that stay in the database. A candidate is tested on samples first. Then the database fetches the few rows
 * that agree on some of its columns, which settles all candidates that share those. Only where such rows are many
 * does it group by one left side.
 */
export class RemoteRelation implements Relation {
  readonly width: number;
  readonly agreeSets: AgreeSets;
  private readonly workspace: Workspace;
  private readonly sampled: Column[];
  private readonly bits: number[];
  /** The sample, and as much of what has been fetched as fits. The largest go first. */
  private readonly excerpts: Excerpt[];
  private readonly verified = new Map<number, number[][]>();
  private readonly sampledColumns = new Set<number>();
  /** Sets of columns on which too many rows turned out to agree. */
  private readonly crowded: number[][] = [];
  private readonly mostRows: number;
  private open = new Set<Fd>();
  private refutations: Refutations = new Map();

  /** It keeps fetched rows within `memoryBytes`. `superset` has cheaper rows that include these. */
  constructor(
    private readonly rows: RemoteRows,
    private readonly sample: Sample,
    private readonly data: DataAccess,
    private readonly memoryBytes: number,
    private readonly superset?: Relation,
  ) {
    const { table, isWhole } = sample;
    this.width = table.columns.length;
    this.agreeSets = new AgreeSets(this.width);
    this.workspace = newWorkspace(data.budget);
    this.sampled = this.columnsOf(table);
    this.bits = this.sampled.map((column) => selectivityOf(wholeColumn(column)));
    const tester = new Tester(
      singleSource(0, table.rows),
      inOneFactor(this.sampled),
      this.workspace,
      this.agreeSets,
      isWhole,
    );
    this.excerpts = [{ tester, bytes: 0, settles: isWhole ? [] : undefined }];
    const fitting = Math.max(table.rows, Math.floor((memoryBytes / table.bytes) * table.rows));
    this.mostRows = Math.min(fitting, MOST_REPEATED_ROWS, data.budget.limits.rows);
  }

  async test(candidates: readonly Fd[]): Promise<Refutations> {
    const refutations = (this.refutations = new Map());
    this.open = new Set(
      candidates.filter(({ lhs, rhs }) => !this.verified.get(rhs)?.some((known) => isWithin(known, lhs))),
    );
    for (const excerpt of this.excerpts) this.testOn(excerpt);
    if (this.superset && this.open.size > 0) {
      const doubtful = await this.superset.test([...this.open]);
      for (const candidate of this.open) if (!doubtful.has(candidate)) this.open.delete(candidate);
    }
    for (let column; (column = this.columnToSample()) !== undefined;) await this.sampleBy(column);
    await this.settle(candidateTree([...this.open], this.bits), []);
    return refutations;
  }

  private columnToSample(): number | undefined {
    const { children } = candidateTree([...this.open], this.bits);
    return children.find(
      ({ column, open }) =>
        open >= CANDIDATES_WORTH_A_SAMPLE && !this.sampledColumns.has(column) && !this.seemsSparse([column]),
    )?.column;
  }

  private async sampleBy(column: number): Promise<void> {
    this.sampledColumns.add(column);
    const { rows } = this.sample.table;
    const rowsPerValue = 1 + this.rows.source.rows / 2 ** this.bits[column];
    await this.learnFrom(() => this.rows.sharing(column, Math.ceil(rows / rowsPerValue), rows));
  }

  private async settle(node: CandidateTree, path: number[]): Promise<void> {
    if (!this.hasOpen(node)) return;
    if (this.seemsSparse(path)) await this.fetchRepeated(path);
    await this.groupBy(path, node.own);
    for (const child of node.children)
      await this.settle(
        child,
        [...path, child.column].sort((a, b) => a - b),
      );
  }

  private hasOpen({ own, children }: CandidateTree): boolean {
    return own.some((candidate) => this.open.has(candidate)) || children.some((child) => this.hasOpen(child));
  }

  /** Whether the rows that agree with another on the columns would fit in memory, going by the sample. */
  private seemsSparse(columns: number[]): boolean {
    const { rows } = this.sample.table;
    if (columns.length === 0 || this.crowded.some((crowded) => isWithin(columns, crowded))) return false;
    const views = columns.map((position) => wholeColumn(this.sampled[position]));
    const repeated = this.workspace.partitions.partition(views, rows).rows.length;
    return repeated * (this.rows.source.rows / rows) ** 2 < this.mostRows;
  }

  private async fetchRepeated(columns: number[]): Promise<void> {
    try {
      const { table, isAll } = await this.rows.repeated(columns, this.mostRows);
      this.keep(table, isAll ? columns : undefined);
      if (isAll) return;
    } catch (error) {
      if (!(error instanceof MemoryExhausted)) throw error;
    }
    this.crowded.push(columns);
  }

  private async groupBy(lhs: number[], candidates: readonly Fd[]): Promise<void> {
    for (let rest; (rest = candidates.filter((candidate) => this.open.has(candidate))).length > 0;) {
      const rights = [...new Set(rest.map(({ rhs }) => rhs))];
      const { conflicts, isAll } = await this.rows.conflicts(lhs, rights);
      for (const candidate of rest) {
        const isFalse = conflicts.some(({ varying }) => varying.includes(candidate.rhs));
        if (isFalse) this.refutations.set(candidate, setOf(lhs, this.width));
        else if (isAll) obtain(this.verified, candidate.rhs, () => []).push(lhs);
        if (isFalse || isAll) this.open.delete(candidate);
      }
      // Real rows refute longer left sides too, which would each take another query.
      const small = conflicts.find(({ rows }) => rows <= LARGEST_FETCHED_GROUP);
      if (small)
        await this.learnFrom(() =>
          this.rows.conflicting(lhs, small.varying[0], LARGEST_FETCHED_GROUP, this.sample.table.rows),
        );
    }
  }

  /** No answer depends on these rows, so it is no matter if they are too large to fetch or sort. */
  private async learnFrom(fetch: () => Promise<EncodedTable>): Promise<void> {
    try {
      this.keep(await fetch());
    } catch (error) {
      if (!isLocalRefusal(error) || error instanceof OutOfTime) throw error;
    }
  }

  private keep(table: EncodedTable, settles?: number[]): void {
    const { excerpts } = this;
    const columns = inOneFactor(this.columnsOf(table));
    const tester = new Tester(
      singleSource(0, table.rows),
      columns,
      newWorkspace(this.data.budget),
      this.agreeSets,
    );
    const excerpt = { tester, bytes: table.bytes, settles };
    this.testOn(excerpt);
    excerpts.push(excerpt);
    while (sumOf(excerpts, ({ bytes }) => bytes) > Math.min(this.memoryBytes, MOST_KEPT_BYTES)) {
      const sizes = excerpts.map(({ bytes }) => bytes);
      excerpts.splice(sizes.indexOf(Math.max(...sizes)), 1);
    }
  }

  private testOn({ tester, settles }: Excerpt): void {
    const refutations = tester.test([...this.open]);
    for (const candidate of this.open) {
      const agreeSet = refutations.get(candidate);
      if (agreeSet) this.refutations.set(candidate, agreeSet);
      if (agreeSet || (settles && isWithin(settles, candidate.lhs))) this.open.delete(candidate);
    }
  }

  private columnsOf({ columns }: EncodedTable): Column[] {
    return columns.map((column) =>
      this.data.settings.nulls === 'distinct' ? withDistinctNulls(column) : column,
    );
  }
}
