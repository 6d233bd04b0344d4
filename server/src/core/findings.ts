// What the rules say. Plain data.
import type { Range, TextEdit } from './range';
import type { RuleCode, Severity } from './rule-codes';

export interface Finding {
  code: RuleCode;
  severity: Severity;
  /** Plain text: the measured fact, then what to do about it. */
  message: string;
  /** Names the cause whatever the query's aliases, so that a Dismissal can match it. */
  subject: string;
  /** By the constraints; in these rows; or allowed by the constraints, with no rows to ask. */
  certainty?: 'proved' | 'observed' | 'possible';
  /** A SELECT, built by us, for the rows that prove it. */
  evidenceSql?: string;
  /** Columns are named `Table.column`. */
  lhs?: string[];
  rhs?: string[];
  copies?: { copy: string; original: string }[];
  /** Rows that already break the rule that it reports. */
  exceptions?: number;
  /** Cells whose value other cells already give. */
  redundantCells?: number;
}

export interface Fix {
  title: string;
  edits: TextEdit[];
}

/** A finding in a statement. Ranges count from the start of the statement's text. */
export interface StatementFinding extends Finding {
  range: Range;
  fixes: Fix[];
  /** A dependency that can be pinned, as an `expect` directive writes it: `a.x -> b.y`. */
  expectation?: string;
}

export interface LintResult {
  findings: StatementFinding[];
  /** What could not be checked, and why. */
  skipped: { range: Range; reason: string }[];
  /** Whether the rules ran on some query of the statement. */
  checked?: boolean;
  /** The tables and columns that it names, which tell whether its file fits the database. */
  names?: NameUse[];
}

export interface NameUse {
  kind: 'table' | 'column';
  name: string;
  /** A slip is close to a name that exists. */
  standing: 'known' | 'slip' | 'foreign';
}
