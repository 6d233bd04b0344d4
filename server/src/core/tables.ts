// Questions that the catalog alone answers about a table.
import type { ColumnInfo, ForeignKey, TableInfo } from './catalog';

/** The primary key, if there is one, and then the unique keys. */
export function declaredKeys(table: TableInfo): string[][] {
  return [table.primaryKey, ...table.uniqueKeys].filter((key) => key.length > 0);
}

export function isPrimaryKey(table: TableInfo, names: readonly string[]): boolean {
  return names.length === table.primaryKey.length && names.every((name, i) => name === table.primaryKey[i]);
}

export function hasColumns(table: TableInfo, names: readonly string[]): boolean {
  return names.every((name) => table.columns.some((column) => column.name === name));
}

export function isInForeignKey(table: TableInfo, name: string): boolean {
  return table.foreignKeys.some(({ columns }) => columns.includes(name));
}

export function refersTo(key: ForeignKey, table: TableInfo): boolean {
  return key.parentSchema === table.schema && key.parentTable === table.name;
}

export function namesAt(table: TableInfo, positions: readonly number[]): string[] {
  return positions.map((position) => table.columns[position].name);
}

export function isNumeric({ family }: ColumnInfo): boolean {
  return family === 'integer' || family === 'decimal' || family === 'float';
}

/** SQLite compares names without the case of ASCII letters alone: É is not é. */
export function foldAscii(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** SQLite's names for the hidden row number. A column of the same name hides one. */
export const ROWID_NAMES = ['rowid', '_rowid_', 'oid'];

export function freeRowidName(columns: readonly { name: string }[]): string | undefined {
  return ROWID_NAMES.find((rowid) => !columns.some(({ name }) => name.toLowerCase() === rowid));
}
