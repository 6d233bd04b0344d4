export type Dialect = 'sqlite' | 'mysql';

/** What must be known about a database before its SQL can be tokenized. */
export interface Syntax {
  dialect: Dialect;
  ansiQuotes?: boolean;
  noBackslashEscapes?: boolean;
  pipesAsConcat?: boolean;
}

/** Plain data, so that it can pass between processes. */
export interface Catalog {
  syntax: Syntax;
  /** `main` on SQLite; on MySQL the connection's database, if it names one. */
  defaultSchema?: string;
  caseSensitiveTables: boolean;
  tables: TableInfo[];
  /** Lower-case names of stored functions, which may shadow built-in ones. */
  storedFunctions: string[];
  /** It was replayed from DDL: there are no rows to ask. */
  schemaOnly?: boolean;
}

export interface TableInfo {
  schema: string;
  name: string;
  kind: 'table' | 'view';
  /** The columns of `SELECT *`, in order. */
  columns: ColumnInfo[];
  primaryKey: string[];
  /** Unique constraints, and unique indexes on whole columns and all rows; without the primary key. */
  uniqueKeys: string[][];
  foreignKeys: ForeignKey[];
  /** A view's defining SQL, where the account may see it: a CREATE VIEW statement or a bare query. */
  definition?: string;
  /** Why it cannot be read: a broken view, a missing module. */
  problem?: string;
}

export type TypeFamily = 'integer' | 'decimal' | 'float' | 'text' | 'binary' | 'time' | 'other';

export interface ColumnInfo {
  name: string;
  /** As declared, such as `varchar(40)`; empty when there is none. */
  type: string;
  family: TypeFamily;
  collation?: string;
  /** Whether the database would really accept a NULL. */
  nullable: boolean;
}

export interface ForeignKey {
  columns: string[];
  parentSchema: string;
  parentTable: string;
  parentColumns: string[];
}
