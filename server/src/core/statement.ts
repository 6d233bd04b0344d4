import type { Range } from './range';

/** A column as a directive names it: `alias.column`, or the column alone. */
export interface ColumnMention {
  qualifier?: string;
  name: string;
  range: Range;
}

export type Directive = { range: Range } & (
  | { kind: 'connection'; name: string }
  | { kind: 'ignore' | 'ignore-file'; codes: string[]; reason?: string }
  | { kind: 'expect'; lhs: ColumnMention[]; rhs: ColumnMention[] }
  /** `value` is the literal as it was written. */
  | { kind: 'param'; name: string; value: string }
  | { kind: 'invalid'; problem: string }
);

/** A CREATE VIEW or CREATE TABLE … AS statement, or a query for the rows that INSERTs put into a table. */
export interface Definition {
  name: string;
  sql: string;
  kind: 'view' | 'copy' | 'inserts';
}

export interface Attachment {
  schema: string;
  file: string;
}

/** How text is written within one string literal of a program. */
export interface Quoting {
  /** The characters that have another spelling there. */
  escapes: Record<string, string>;
  /** What cannot be written there at all. */
  forbidden: string[];
  /** What each new line must start with. */
  margin?: string;
}

/** A stretch of SQL and the stretch of a program that it comes from. */
export interface Run {
  sql: Range;
  file: Range;
  /** Only within a verbatim run does each character have a place of its own. */
  kind: 'verbatim' | 'escape' | 'interpolation' | 'foreign';
  /** The position in `Embedding.literals` of the literal that it stands in, if any. */
  literal?: number;
  /** An interpolation as the program spells it. */
  spelling?: string;
}

/** Where SQL stands in a program. Its runs are in order, and cover the SQL without a gap. */
export interface Embedding {
  runs: Run[];
  literals: Quoting[];
}

/**
 * One statement with all that it inherits from its file, so that it can be analysed and cached alone.
 * Every range in it, and in results about it, counts from the start of `text`.
 */
export interface Statement {
  /** The offset in the file where `text` starts. Nothing else depends on it. */
  start: number;
  /** Present in a program. Its places in the file count from `start`; `sql/placement.ts` reads it. */
  embedding?: Embedding;
  /** With the comments that lead up to it; without its delimiter. */
  text: string;
  /** From the latest `connection` directive. */
  connection?: string;
  /** From the latest USE. */
  schema?: string;
  /** Those tables and views named in it that the script creates or alters earlier on. */
  created: string[];
  /** Of those, the ones that a query defines, each after those that it builds on. */
  definitions?: Definition[];
  /** From earlier ATTACH statements. */
  attached?: Attachment[];
  /** Codes from the file's `ignore-file` directives. */
  ignoredInFile: string[];
  directives: Directive[];
}
