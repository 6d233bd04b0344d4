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
  /** SQLite's own, such as sqlite_master and those behind a search index: found by name, but never listed. */
  systemTables?: TableInfo[];
  /** The schemas of files that could not be attached. */
  unreadableSchemas?: Unreadable[];
  /** Lower-case names of stored functions, which may shadow built-in ones. */
  storedFunctions: string[];
  /** It was replayed from DDL: there are no rows to ask. */
  schemaOnly?: boolean;
  /** Which kind of server speaks the `mysql` dialect, where one was asked. */
  server?: 'mysql' | 'mariadb';
  /** The server's sql_mode has ONLY_FULL_GROUP_BY. MySQL then allows what keys determine; MariaDB does not. */
  onlyFullGroupBy?: boolean;
}

export interface TableInfo {
  schema: string;
  name: string;
  kind: 'table' | 'view';
  /** The columns that hold data and can be read, in order. */
  columns: ColumnInfo[];
  /** Columns of `SELECT *` that cannot be read. They are in no key here, nor in `columns`. */
  unreadableColumns?: Unreadable[];
  /** A virtual table's hidden columns, such as `rank`. They can be named, and `*` and NATURAL pass over them. */
  pseudoColumns?: ColumnInfo[];
  /** The account is granted single columns, so there may be more than it can see. */
  mayHideColumns?: boolean;
  /** The module of a SQLite virtual table, in lower case, such as `fts5`. */
  module?: string;
  /** Whether SQLite's rowid can be selected. It is unique and never NULL. */
  hasRowid?: boolean;
  /** The INTEGER PRIMARY KEY column that is the rowid. */
  rowidAlias?: string;
  /** Like each unique key, it is on whole columns and all rows, and holds under the columns' own collations. */
  primaryKey: string[];
  /** Without the primary key. Rows with a NULL in a key may repeat it. */
  uniqueKeys: string[][];
  foreignKeys: ForeignKey[];
  /** SQLite's foreign keys to a table, column or primary key that does not exist, as they were written. */
  danglingKeys?: ForeignKey[];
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
  /** MySQL's INVISIBLE: it can be named, and `*` and NATURAL pass over it. */
  invisible?: boolean;
  generated?: 'virtual' | 'stored';
}

export interface Unreadable {
  name: string;
  /** Such as "no such collation sequence: LOCALIZED". */
  problem: string;
}

export interface ForeignKey {
  columns: string[];
  parentSchema: string;
  parentTable: string;
  parentColumns: string[];
}
