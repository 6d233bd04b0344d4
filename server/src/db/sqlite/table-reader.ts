import type { ColumnInfo, TableInfo, TypeFamily } from '../../core/catalog';
import { quoteName, quoteTable } from '../../core/quote';
import { hasColumns } from '../../core/tables';
import type { Connection, Statement } from './driver';
import { collationOf } from './equality';
import { isDamage, isStatementError } from './errors';

/** The first pattern that a declared type matches gives its family. */
const FAMILIES: [RegExp, TypeFamily][] = [
  [/DATE|TIME|YEAR/i, 'time'],
  [/INT|BOOL/i, 'integer'],
  [/CHAR|CLOB|TEXT/i, 'text'],
  [/BLOB|BINARY/i, 'binary'],
  [/REAL|FLOA|DOUB/i, 'float'],
  [/DEC|NUM|MONEY/i, 'decimal'],
];
/** By the `hidden` of pragma table_xinfo. */
const COLUMN_KINDS = ['ordinary', 'pseudo', 'virtual', 'stored'] as const;
const QUOTED_NAME = /^CREATE VIRTUAL TABLE\s+(?:(?:"[^"]*")+|(?:'[^']*')+|(?:`[^`]*`)+|\[[^\]]*\])/i;
const MODULE = /\bUSING\s*["'`[]?(\w+)/i;

export interface ListedTable {
  name: string;
  type: 'table' | 'view' | 'virtual' | 'shadow';
  sql: string;
  withoutRowid: boolean;
}

type ColumnRow = [name: string, type: string, notNull: bigint, placeInKey: bigint, kind: bigint];

/** Describes the tables and views of one schema. What is wrong with one becomes its `problem`. */
export class TableReader {
  private readonly columns: Statement;
  private readonly indexes: Statement;
  private readonly indexColumns: Statement;
  private readonly references: Statement;
  private readonly schemaHasCollations: boolean;

  constructor(
    private readonly connection: Connection,
    private readonly schema: string,
    listed: ListedTable[],
  ) {
    this.schemaHasCollations = listed.some(mentionsCollation);
    this.columns = connection.prepare(
      'SELECT name, type, "notnull", pk, hidden FROM pragma_table_xinfo(?, ?)',
    );
    this.indexes = connection.prepare(
      'SELECT name, origin FROM pragma_index_list(?, ?) WHERE "unique" AND NOT partial ORDER BY seq DESC',
    );
    this.indexColumns = connection.prepare(
      'SELECT name, upper(coll) FROM pragma_index_xinfo(?, ?) WHERE key',
    );
    this.references = connection.prepare(
      'SELECT seq, "table", "from", "to" FROM pragma_foreign_key_list(?, ?) ORDER BY id DESC, seq',
    );
  }

  read(listed: ListedTable): TableInfo {
    const { name, type, sql, withoutRowid } = listed;
    const table: TableInfo = {
      schema: this.schema,
      name,
      kind: type === 'view' ? 'view' : 'table',
      columns: [],
      primaryKey: [],
      uniqueKeys: [],
      foreignKeys: [],
    };
    if (type === 'view') table.definition = sql;
    else table.hasRowid = !withoutRowid;
    if (type === 'virtual')
      table.module = MODULE.exec(sql.replace(QUOTED_NAME, ''))?.[1].toLowerCase() ?? '?';
    table.problem = problemOf(() => {
      const rows = this.columns.all(name, this.schema) as ColumnRow[];
      this.addColumns(table, rows, type === 'view' ? this.schemaHasCollations : mentionsCollation(listed));
      // Nothing enforces what a module declares.
      if (type === 'view' || type === 'virtual') return;
      this.addUniqueKeys(table, rows);
      this.addForeignKeys(table);
    });
    if (table.columns.length === 0) table.problem ??= table.unreadableColumns?.[0].problem;
    return table;
  }

  private addColumns(table: TableInfo, rows: ColumnRow[], mayCollate: boolean): void {
    const from = quoteTable(table, 'sqlite');
    for (const [name, type, notNull, , kindNumber] of rows) {
      const kind = COLUMN_KINDS[Number(kindNumber)];
      const family = FAMILIES.find(([pattern]) => pattern.test(type))?.[1] ?? 'other';
      const column: ColumnInfo = { name, type, family, nullable: !notNull || table.module !== undefined };
      if (kind === 'pseudo') {
        (table.pseudoColumns ??= []).push(column);
        continue;
      }
      if (kind !== 'ordinary') column.generated = kind;
      // The same probe fails for a column that needs a function or a collation of the application's.
      const problem = problemOf(() => {
        const isPlain = !mayCollate && kind !== 'virtual';
        const collation = isPlain ? 'BINARY' : collationOf(this.connection, from, quoteName(name, 'sqlite'));
        if (collation !== 'BINARY' || family === 'text') column.collation = collation;
      });
      if (problem) (table.unreadableColumns ??= []).push({ name, problem });
      else table.columns.push(column);
    }
  }

  private addUniqueKeys(table: TableInfo, rows: ColumnRow[]): void {
    const indexes = this.indexes.all(table.name, this.schema) as [string, string][];
    const columnNamed = (name: string | null): ColumnInfo | undefined =>
      table.columns.find((column) => column.name === name);
    // A primary key without an index is the rowid. Any other accepts NULL unless it says otherwise.
    const alias = columnNamed(rows.find(([, , , placeInKey]) => placeInKey > 0n)?.[0] ?? null);
    if (alias && !indexes.some(([, origin]) => origin === 'pk')) {
      alias.nullable = false;
      table.rowidAlias = alias.name;
      table.primaryKey = [alias.name];
    }
    for (const [index, origin] of indexes) {
      const parts = this.indexColumns.all(index, this.schema) as [string | null, string][];
      // An index that tells 'a' from 'A' does not make a NOCASE column unique.
      const isKey = parts.every(([name, collation]) => {
        const column = columnNamed(name);
        return column && ['BINARY', collation].includes(column.collation ?? 'BINARY');
      });
      if (!isKey) continue;
      const key = [...new Set(parts.map(([name]) => name!))];
      if (origin === 'pk') table.primaryKey = key;
      else table.uniqueKeys.push(key);
    }
  }

  private addForeignKeys(table: TableInfo): void {
    const rows = this.references.all(table.name, this.schema) as [bigint, string, string, string | null][];
    for (const [position, parentTable, column, parentColumn] of rows) {
      if (position === 0n) {
        table.foreignKeys.push({ columns: [], parentSchema: this.schema, parentTable, parentColumns: [] });
      }
      const key = table.foreignKeys.at(-1)!;
      key.columns.push(column);
      if (parentColumn !== null) key.parentColumns.push(parentColumn);
    }
    table.foreignKeys = table.foreignKeys.filter(({ columns }) => hasColumns(table, columns));
  }
}

function mentionsCollation({ sql }: ListedTable): boolean {
  return /COLLATE/i.test(sql);
}

/** What SQLite has against the action, unless the whole file is at fault. */
function problemOf(action: () => void): string | undefined {
  try {
    action();
    return undefined;
  } catch (error) {
    if (!isStatementError(error) && !isDamage(error)) throw error;
    return error.message;
  }
}
