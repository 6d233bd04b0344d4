// What a profile says. Plain data: it passes between processes and into every output format.
import type { Range } from './range';
import type { Strategy } from './settings';
import type { Prose } from './words';

export type Origin = 'preserved' | 'upstaged' | 'inferred' | 'mined';
export const ORIGINS: readonly Origin[] = ['preserved', 'upstaged', 'inferred', 'mined'];

/** Columns are positions in `Profile.columns`. */
export interface Dependency {
  lhs: number[];
  rhs: number;
  origin: Origin;
}

export interface ProfileSource {
  alias: string;
  /** The table's or view's name; absent for a CTE or derived table. */
  table?: string;
  rows: number;
  /** How many of its rows appear in the result. */
  rowsKept: number;
  /** The most times that one of its rows appears in the whole join. */
  mostRepeats?: number;
  /** Positions in `Profile.columns`. */
  columns: number[];
}

export type StepKind = 'inner' | 'left' | 'right' | 'full' | 'cross' | 'semi' | 'anti';

export interface StepSide {
  /** Positions in `Profile.sources`. A semi-join's right side has none. */
  sources: number[];
  /** The columns on this side that the condition compares with the other side. */
  columns: number[];
  rows: number;
  unmatched: number;
  /** The most rows of the other side that one row of this side matches. */
  mostMatches: number;
  /** A foreign key that is never NULL promises each of its rows a match. */
  alwaysMatched?: boolean;
}

/** "N:1" when several left rows share a right row, and no left row has several right rows. */
export type Cardinality = '1:1' | '1:N' | 'N:1' | 'N:M';

export interface StepProfile {
  kind: StepKind;
  /** The JOIN keywords, the comma, or the EXISTS or IN predicate; within the statement. */
  keyword: Range;
  /** What the rows show. With no matched rows it is `declaredCardinality`. */
  cardinality: Cardinality;
  /** The worst that the constraints allow. A 1 is a promise. */
  declaredCardinality?: Cardinality;
  /** Unique constraints that would make a promise of a 1 that only the rows show. */
  missingKeys?: { table: string; columns: string[] }[];
  rows: number;
  coverage: number;
  left: StepSide;
  right: StepSide;
}

/** One of the few facts that are worth a line in a hover. */
export interface Highlight {
  kind: 'copy' | 'drift' | 'dependency' | 'key' | 'constant';
  /** For a copy, `lhs` holds the originals and `rhs` their copies, pair by pair. */
  lhs: number[];
  rhs: number[];
  origin?: Origin;
  basis: 'declared' | 'observed';
  statement: Prose;
  /** In plain words, such as "59 repeated groups". */
  evidence: string;
}

export interface ApproximateDependency {
  lhs: number[];
  rhs: number;
  /** Whether the error was measured on the one source that holds the columns, or on the join. */
  scope: 'source' | 'join';
  /** g3: the share of rows that must go for it to hold. */
  error: number;
  violatingRows: number;
  /** Set on a source's dependency that the join makes exact. */
  madeExact?: boolean;
  /** Some violating rows, as values of `lhs` and then `rhs`: for `madeExact`, rows that the join drops. */
  examples: Cell[][];
}

export type Stage = 'reading' | 'matching' | 'tables' | 'inferring' | 'mining' | 'ranking';

export interface StageCost {
  stage: Stage;
  milliseconds: number;
  dependencies: number;
  /** How many candidates it settled. Only those of mining were tested on the join. */
  settled?: number;
}

export interface Profile {
  /** `running` appears only in progress reports. */
  status: 'complete' | 'partial' | 'skipped' | 'running';
  reason?: string;
  /** The stage at work, while running. */
  stage?: Stage;
  /** Unless complete: every dependency with at most this many left columns is listed; -1 promises none. */
  completeUpTo?: number;
  /** False for a sample's unverified answer, which must be marked wherever it is shown. */
  verified: boolean;
  strategy: Exclude<Strategy, 'auto'>;
  /** Absent until counted. */
  rows?: number;
  /** Named `alias.column`. */
  columns: string[];
  sources: ProfileSource[];
  /** In the order of evaluation; the last one gives the whole join. */
  steps: StepProfile[];
  /** The fewest sources whose rows identify a row of the join, by the constraints. Positions in `sources`. */
  grain?: number[];
  /** The rows that pass all of WHERE, where there is one and it can be evaluated. */
  filteredRows?: number;
  /** What a parameter or a template forced us to assume, in sentences. */
  assumed?: string[];
  /** No row was read, so every count is 0 and means nothing: only a schema is known, or `reason` says why. */
  schemaOnly?: boolean;
  dependencyCount: number;
  countByOrigin: Record<Origin, number>;
  /** Every minimal dependency, short left sides first; empty unless the request asked for `all`. */
  dependencies: Dependency[];
  /** At most seven, most useful first. */
  highlights: Highlight[];
  approximate: ApproximateDependency[];
  stages: StageCost[];
  /** Things that the user should know, such as a known dependency that does not hold. */
  notes: string[];
}

/** A profile of which nothing is known yet. */
export function blankProfile(status: Profile['status'], reason?: string): Profile {
  return {
    status,
    reason,
    completeUpTo: -1,
    verified: true,
    strategy: 'selective',
    columns: [],
    sources: [],
    steps: [],
    dependencyCount: 0,
    countByOrigin: { preserved: 0, upstaged: 0, inferred: 0, mined: 0 },
    dependencies: [],
    highlights: [],
    approximate: [],
    stages: [],
    notes: [],
  };
}

/** A value as it is shown: binary as hex, NULL as null. */
export type Cell = string | null;

/** Rows that prove something. */
export interface Rows {
  columns: string[];
  rows: Cell[][];
  truncated: boolean;
  /** A SELECT that gives them, for the user to run. */
  sql: string;
}
