import type { Budget } from '../core/budget';
import type { Catalog, Dialect, TableInfo } from '../core/catalog';
import type { Cell } from '../core/profile';

/** Something to read rows from. */
export interface Relation {
  /** What follows FROM: a quoted table, or a parenthesised query without an alias. */
  sql: string;
  /** For messages. */
  label: string;
  columns: string[];
  /** Set when `sql` names this table or view. */
  table?: TableInfo;
}

export interface EncodedColumn {
  /** One code a row. Rows share one exactly when GROUP BY puts them together. NULL is 0. */
  readonly codes: Int32Array;
  /** Every code is below this. */
  readonly size: number;
  /**
   * One id a row. Rows share one only when no expression can tell their values apart, so 'a' and 'A'
   * differ under any collation, and so do 1 and 1.0. NULL is 0. Usually the same array as `codes`.
   */
  readonly values: Int32Array;
  /** Every id is below this. */
  readonly valueCount: number;
  cell(row: number): Cell;
}

export interface EncodedTable {
  readonly rows: number;
  readonly columns: readonly EncodedColumn[];
  /** The memory that it holds. */
  readonly bytes: number;
}

/** Codes for the value ids of two columns, equal exactly when `left = right` is true. */
export interface KeyCodes {
  /** By value id; -1 where nothing matches, as for NULL. */
  left: Int32Array;
  right: Int32Array;
  /** Every code is below this. */
  size: number;
}

/** A select-list item whose values all come from a column that has been read. */
export interface Lookup {
  sql: string;
  column: EncodedColumn;
}

/** A read-only view of one database. Failures are thrown as Refusal or DatabaseUnavailable. */
export interface Database {
  readonly dialect: Dialect;

  /** The default schema and those named; for SQLite, as `schema=file`. Cached until the schema changes. */
  catalog(schemas?: readonly string[]): Promise<Catalog>;

  /** Cheap. Differs from its last answer whenever data or schema may have changed since. */
  version(): Promise<string>;

  /**
   * Runs `work` so that all its reads see one state of the data, which `version` names. It may run
   * `work` again after a concurrent write or a lost connection. Every read happens inside one.
   * `schemas` are those that it will ask the catalog for.
   */
  snapshot<T>(budget: Budget, work: (version: string) => Promise<T>, schemas?: readonly string[]): Promise<T>;

  read(relation: Relation, budget: Budget): Promise<EncodedTable>;

  /** A cheap guess at what `read` would give and hold. */
  estimate(table: TableInfo): Promise<{ rows: number; bytes: number }>;

  /** Undefined when only the database can tell which values `left = right` matches. */
  matchKeys(left: EncodedColumn, right: EncodedColumn): KeyCodes | undefined;

  /**
   * Runs `SELECT items rest`, where `rest` begins with FROM, and gives each item's value ids, row by
   * row; -1 for a value that its column does not hold.
   */
  lookUp(items: readonly Lookup[], rest: string, budget: Budget): Promise<Int32Array[]>;

  /** GROUP BY terms under which rows fall together exactly when the item's value ids are equal. */
  identityTerms(item: Lookup): string[];

  /**
   * The item in a form that `=` treats alike, and for which no index can change the matches; undefined if there
   * is none. Only servers need it: their lookups convert a value to the index's type, which `=` does not do.
   */
  unindexed?(item: Lookup): string | undefined;

  /** Runs a SELECT that we built, and keeps at most `maxRows` rows. Anything else is refused. */
  query(sql: string, maxRows: number, budget: Budget): Promise<{ columns: string[]; rows: Cell[][] }>;

  /** On a server, the whole text of SHOW CREATE TABLE, with every name quoted. */
  createStatement?(table: TableInfo, budget: Budget): Promise<string>;

  close(): Promise<void>;
}

export interface DatabaseOptions {
  /** The absolute path of dist/unpacker.js. With it, a large SQLite table is read on two cores. */
  unpackerPath?: string;
  /** Names the server's session while it works for us, so that another process can end it. */
  onServerSession?(id: number | undefined): void;
}
