// What the schema review says. Plain data.
import type { Finding } from './findings';
import type { Highlight } from './profile';

export interface CandidateKey {
  columns: string[];
  basis: 'declared' | 'observed';
}

export interface Migration {
  /** A script for the user to read and run. The product never runs it. */
  sql: string;
  /** Dependencies that no one table of the decomposition can enforce. */
  lostDependencies: string[];
}

export interface TableReview {
  name: string;
  status: 'complete' | 'partial' | 'skipped';
  reason?: string;
  rows: number;
  /** Bare column names; `highlights` hold positions in this list. */
  columns: string[];
  keys: CandidateKey[];
  /** Judged on well-supported dependencies; absent when skipped. */
  normalForm?: '1NF' | '2NF' | '3NF' | 'BCNF';
  /** What keeps it from the next normal form. */
  obstacle?: string;
  redundantCells: number;
  highlights: Highlight[];
  findings: Finding[];
  migration?: Migration;
}

export interface Relationship {
  child: string;
  childColumns: string[];
  parent: string;
  parentColumns: string[];
  basis: 'declared' | 'observed';
  cardinality: '1:1' | 'N:1';
  /** The share of child rows that have a parent, from 0 to 1. */
  matched: number;
}

/** Like findings, as one thing to do. */
export interface Task {
  /** What to do, in a few words of plain text. */
  title: string;
  /** What was found, in a sentence or two. */
  summary: string;
  /** Positions in `SchemaReview.tables`, and in that table's findings. */
  findings: { table: number; finding: number }[];
  /** Rows that already disagree with a rule or have no parent. */
  exceptions: number;
  redundantCells: number;
  /** A script for the whole group. Where there is none, its tables may have their own. */
  migration?: Migration;
}

export interface SchemaReview {
  tables: TableReview[];
  relationships: Relationship[];
  /** Every finding is in one. The costliest come first. */
  tasks?: Task[];
  /** Every change that the review recommends, as one script. */
  migration?: Migration;
}
