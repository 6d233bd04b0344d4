import type { RuleCode, Severity } from './rule-codes';

export const STRATEGIES = ['auto', 'selective', 'sampling', 'pushdown'] as const;
export type Strategy = (typeof STRATEGIES)[number];

export interface Limits {
  /** For one join, statement or table. 0 lifts it. */
  timeSeconds: number;
  /** For one query sent to a server. 0 lifts it. */
  statementSeconds: number;
  /** For encoded tables and the structures built on them. */
  memoryMegabytes: number;
  /** Rows read from one source, or held for a join that does not factor. */
  rows: number;
  dependencies: number;
  /** Columns on a dependency's left side, inclusive. 0 lifts it. */
  leftSide: number;
  tables: number;
  columns: number;
  cellMegabytes: number;
  fileMegabytes: number;
  nesting: number;
}

/** A finding dismissed for good. Without a subject it covers the whole rule. */
export interface Dismissal {
  code: RuleCode;
  subject?: string;
  reason?: string;
}

export interface Settings {
  strategy: Strategy;
  /** False accepts the sampling strategy's unverified answer. */
  verify: boolean;
  nulls: 'equal' | 'distinct';
  sampling: {
    /** The paper's n_b. */
    rowsPerValue: number;
    /** The paper's n_v. */
    columns: number;
    combine: 'union' | 'intersection';
  };
  /** The largest g3 error, from 0 to 1, of an approximate dependency. 0 looks for none. */
  approximateThreshold: number;
  /** Exact or approximate dependencies of tables, such as `orders.zip -> orders.city`. */
  knownDependencies: string[];
  /** Whether SQL is looked for in the strings of program source. */
  sourceFiles: boolean;
  limits: Limits;
  rules: Partial<Record<RuleCode, Severity | 'off'>>;
  ignore: Dismissal[];
}

export const DEFAULT_SETTINGS: Settings = {
  strategy: 'auto',
  verify: true,
  nulls: 'equal',
  sampling: { rowsPerValue: 2, columns: 5, combine: 'union' },
  approximateThreshold: 0,
  knownDependencies: [],
  sourceFiles: true,
  limits: {
    timeSeconds: 30,
    statementSeconds: 300,
    memoryMegabytes: 1024,
    rows: 20_000_000,
    dependencies: 1_000_000,
    leftSide: 0,
    tables: 64,
    columns: 2000,
    cellMegabytes: 64,
    fileMegabytes: 256,
    nesting: 200,
  },
  rules: {},
  ignore: [],
};
