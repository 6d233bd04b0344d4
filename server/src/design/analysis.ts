// What the review found in a whole schema, as the migrations need it. Plain data; columns are positions.
import type { TableInfo } from '../core/catalog';
import type { Migration } from '../core/review';
import type { DataAccess } from '../profile/data';
import type { TableKey } from '../rank/links';

export interface SchemaAnalysis {
  /** The tables under review that have rows and could be read. A parent may be missing from them. */
  tables: TableAnalysis[];
}

/** Its lists hold only what is reported: what the user has dismissed is not to be migrated away. */
export interface TableAnalysis {
  table: TableInfo;
  rows: number;
  /** False for a table that is too large for `DataAccess.table`. Its counts come from the database. */
  inMemory: boolean;
  keys: Key[];
  /** For a table without a primary key: the unique, always filled columns that should become it. */
  recommendedKey?: number[];
  /** Every reference from the table, reported or not. */
  references: ReferenceAnalysis[];
  /** Best first. Exact and near right sides of one left side are separate entries. */
  dependencies: DependencyAnalysis[];
  copies: CopyAnalysis[];
  derivedColumns: DerivedColumn[];
  storedAggregates: StoredAggregate[];
}

export interface Key {
  columns: number[];
  basis: 'declared' | 'observed';
}

/** Each row of `child` refers to one of `parent`, whose key is unique in the data. */
export interface Hop {
  child: TableKey;
  parent: TableKey;
}

export interface ReferenceAnalysis extends Hop {
  declared: boolean;
  /** It is undeclared, and a finding says to declare it. The parent may have to get its key first. */
  recommended: boolean;
  /** Rows whose key is neither NULL nor an empty string, yet has no parent. */
  orphans: number;
  /** Rows without a parent whose key holds an empty string for "missing". A constraint would refuse them too. */
  blanks: number;
  /** A SELECT for the rows of both kinds, if there are any. */
  exceptionsSql?: string;
}

/** The rows that break a rule. With none, the rule is exact. */
export interface Exceptions {
  exceptions: number;
  /** A SELECT that lists them, if there are any. */
  exceptionsSql?: string;
}

/** Rows with NULL or an empty string on the left count neither for nor against it. */
export interface DependencyAnalysis extends Exceptions {
  lhs: number[];
  /** Without what follows from the table's other dependencies, and without copies. */
  rhs: number[];
  /** Values of `lhs` that several rows share. */
  repeatedGroups: number;
}

/** Only rows that reach a parent are compared. */
export interface CopyAnalysis extends Exceptions {
  column: number;
  /** One or two references, from this table to that of the original. */
  path: Hop[];
  /** A position in the last parent. */
  original: number;
  /** It is of a kind that people freeze on purpose, such as the price paid. */
  mayBeSnapshot: boolean;
}

export type Formula =
  | { column: number }
  | { constant: number }
  | { operator: '+' | '-' | '*' | '/'; left: Formula; right: Formula };

/** Rows with NULL in the column or an operand are not compared. `/` is never integer division. */
export interface Calculation extends Exceptions {
  column: number;
  /** Set when the stored values are rounded to so many decimals, and so differ a little from the result. */
  decimals?: number;
}

export interface DerivedColumn extends Calculation {
  /** On the table's own columns. A lone column makes this one its duplicate, and may be of any type. */
  formula: Formula;
}

export interface StoredAggregate extends Calculation {
  /** Its parent is this table. */
  reference: Hop;
  /** What is added up over the child rows, on the child's columns. Without it they are counted. */
  summand?: Formula;
}

export interface Migrations {
  /** `hindrance` is a sentence that says why a table with redundancy gets no script. */
  byTable: Map<TableInfo, { migration?: Migration; hindrance?: string }>;
  /** Declares all the recommended keys and foreign keys. */
  constraints?: Migration;
  /** Every change, in an order that runs. */
  whole?: Migration;
}

export type SchemaMigrator = (analysis: SchemaAnalysis, data: DataAccess) => Promise<Migrations>;
