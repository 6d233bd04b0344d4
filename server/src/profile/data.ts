// What the rules may ask about the data. All answers come from one snapshot of the database.
import type { Budget } from '../core/budget';
import type { Catalog, TableInfo } from '../core/catalog';
import type { Dependency, Highlight, StepProfile } from '../core/profile';
import type { Settings } from '../core/settings';
import type { Database, EncodedTable } from '../db/database';
import type { Source, SourceColumn } from '../sql/blocks';
import type { JoinPlan } from './plan';

/** Longer left sides are nearly always accidents, and there are too many of them to measure. */
export const LONGEST_RANKED_LEFT_SIDE = 2;

/** Picks the few dependencies that are worth showing. */
export type Ranker = (view: JoinView, dependencies: readonly Dependency[]) => Highlight[];

/** Tables and joins are cached until the data changes. What cannot be done throws a Refusal. */
export interface DataAccess {
  readonly database: Database;
  readonly catalog: Catalog;
  readonly settings: Settings;
  readonly budget: Budget;
  /** One object for each state of the data, under which results about it can be kept in a WeakMap. */
  readonly state: object;

  /** The same cache and snapshot, with the time limit started anew. */
  withFreshBudget(): DataAccess;

  /** A cheap guess at its rows, and at the bytes that reading it would hold. */
  sizeOf(table: TableInfo): Promise<{ rows: number; bytes: number }>;

  /** Whether the tables can be read and joined in memory, going by their sizes. A view counts as empty. */
  fitsInMemory(tables: readonly TableInfo[]): Promise<boolean>;

  /** One object for each state of the data, so results about it can be kept in a WeakMap. */
  table(table: TableInfo): Promise<EncodedTable>;

  /** Matches the rows without building the join. It searches for no dependencies. */
  join(plan: JoinPlan): Promise<JoinView>;

  /**
   * Every minimal dependency of a table with at most `leftSide` columns on the left, among the given
   * column positions (default: all). NULL equals NULL.
   */
  dependencies(
    table: EncodedTable,
    leftSide: number,
    columns?: readonly number[],
  ): { lhs: number[]; rhs: number }[];
}

/** A row of a join: by `Source.index`, that source's row, or -1 where it is padded. */
export type JoinRow = number[];

/** The distinct combinations of some sources' rows that occur in a join. */
export interface Projection {
  readonly length: number;
  /** How many rows of the join each combination stands for. */
  readonly weights: Float64Array;
  /** The source's row in each combination; -1 where it is padded. */
  rows(source: Source): Int32Array;
  /** The column's code in each combination; 0 for NULL and padding. */
  codes(column: SourceColumn): Int32Array;
}

export interface JoinView {
  readonly plan: JoinPlan;
  readonly rows: number;
  /** One for each of `plan.steps`, counted before `plan.filters`. */
  readonly steps: readonly StepProfile[];

  /** All the source's rows, dropped ones too. */
  table(source: Source): EncodedTable;

  /** For each of the source's rows, how often it appears in the join; 0 when it is dropped. */
  repetitions(source: Source): Float64Array;

  /** Two rows that agree on `lhs` and differ on `rhs`, if there are any. NULL equals NULL. */
  counterexample(lhs: readonly SourceColumn[], rhs: SourceColumn): [JoinRow, JoinRow] | undefined;

  /** Can be as large as the join across a many-to-many edge, and then may throw LimitReached. */
  project(sources: readonly Source[]): Projection;
}
