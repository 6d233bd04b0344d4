// The one API behind the editor and the command line. Requests and answers are plain data.
import type { Catalog } from '../core/catalog';
import type { ColumnDescription, TableDescription } from '../core/description';
import type { LintResult } from '../core/findings';
import type { SchemaReview } from '../core/review';
import type { Profile, Rows } from '../core/profile';
import type { Settings } from '../core/settings';
import type { Statement } from '../core/statement';

/** A block of `resolveStatement(…).blocks`, or one of that block's `semiJoins`, by position. */
export interface JoinTarget {
  statement: Statement;
  block: number;
  semiJoin?: number;
  /** Profiles only the join whose keyword starts here, with its inputs, rather than the whole block. */
  step?: number;
}

export type ProfileTarget = JoinTarget | { table: string };

export interface Requests {
  catalog: { params: { schemas: string[] }; result: Catalog; progress: never };

  /** Changes when the data may have. Comparable only between answers of one worker. */
  version: { params: Record<string, never>; result: string; progress: never };

  /**
   * A join that cannot be profiled comes back `skipped`; an unknown `table` or an unavailable database
   * is thrown. Progress reports are `running` profiles without the full list. Results are cached.
   */
  profile: { params: { target: ProfileTarget; all: boolean }; result: Profile; progress: Profile };

  /** Severities, directives and dismissals are already applied. Progress reports hold what is found so far. */
  lint: { params: { statement: Statement }; result: LintResult; progress: LintResult };

  /** The whole default schema, or only some tables and their references to others. */
  review: {
    params: { tables?: string[] };
    result: SchemaReview;
    progress: { table: string; done: number; total: number };
  };

  describeColumn: {
    params: { schema: string; table: string; column: string };
    result: ColumnDescription;
    progress: never;
  };

  describeTable: { params: { schema: string; table: string }; result: TableDescription; progress: never };

  /** Runs a finding's `evidenceSql`. */
  rows: { params: { sql: string; maxRows: number }; result: Rows; progress: never };

  /** The rows that break a dependency, or else its repeated groups. Columns are positions in the profile. */
  dependencyRows: {
    params: { target: ProfileTarget; lhs: number[]; rhs: number[]; maxRows: number };
    result: Rows & { holds: boolean };
    progress: never;
  };
}

export type Method = keyof Requests;

export interface RequestOptions<M extends Method> {
  settings: Settings;
  onProgress?: (progress: Requests[M]['progress']) => void;
  /** Aborting rejects with the signal's reason. Only a worker can be stopped in mid-request. */
  signal?: AbortSignal;
}

/** Answers for one connection, one request at a time. Expected failures reject with a Refusal. */
export interface Service {
  request<M extends Method>(
    method: M,
    params: Requests[M]['params'],
    options: RequestOptions<M>,
  ): Promise<Requests[M]['result']>;
  close(): Promise<void>;
}
