// The statements that create and fill the pieces of a decomposition.
import type { ColumnInfo, Dialect, TableInfo } from '../core/catalog';
import { isSubset } from '../core/collections';
import { namesAt } from '../core/tables';
import { nameAsWritten } from '../sql/names';
import type { Reference } from '../design/references';
import { columnList, createTable, tableName } from './alteration';
import type { Decomposition, Piece } from './decomposition';

export function newTables(
  decomposition: Decomposition,
  references: readonly Reference[],
  dialect: Dialect,
): string[] {
  const sound = references.filter(({ declared, orphans }) => declared && orphans === 0);
  return decomposition.pieces.flatMap((piece) => [
    pieceTable(piece, decomposition, sound, dialect),
    ...remainderTable(piece, decomposition, sound, dialect),
  ]);
}

/** The constraints that tie what is left of the table to its pieces. */
export function ownForeignKeys({ table, pieces, kept }: Decomposition, dialect: Dialect): string[] {
  return pieces.filter(({ key }) => isSubset(key, kept)).map((piece) => toPiece(table, piece, dialect));
}

function pieceTable(
  piece: Piece,
  { table, pieces, kept }: Decomposition,
  references: readonly Reference[],
  dialect: Dialect,
): string {
  const { key, columns } = piece;
  const earlier = pieces
    .slice(0, pieces.indexOf(piece))
    .filter((other) => !isSubset(other.key, kept) && isSubset(other.key, [...key, ...columns]));
  const foreignKeys = [
    // A piece that describes a parent's row must not keep that row from being deleted.
    ...toParents(key, references, dialect).map((constraint) => `${constraint} ON DELETE CASCADE`),
    ...toParents(columns, references, dialect),
    ...earlier.map((other) => toPiece(table, other, dialect)),
  ];
  const filled = namesAt(table, key).map((name) => `${nameAsWritten(name, dialect)} IS NOT NULL`);
  return createAndFill(table, piece, foreignKeys, filled.join(' AND '), dialect);
}

function remainderTable(
  { key, columns, remainder }: Piece,
  { table, changedKeys }: Decomposition,
  references: readonly Reference[],
  dialect: Dialect,
): string[] {
  if (!remainder) return [];
  const toRow = `${toPiece(table, { name: table.name, key: remainder.key }, dialect)} ON DELETE CASCADE`;
  const foreignKeys = [
    ...(changedKeys.length === 0 ? [toRow] : []),
    ...toParents(columns, references, dialect),
  ];
  const unfilled = namesAt(table, key).map((name) => `${nameAsWritten(name, dialect)} IS NULL`);
  return [createAndFill(table, { ...remainder, columns }, foreignKeys, unfilled.join(' OR '), dialect)];
}

/** The foreign keys that lie within these columns. */
function toParents(columns: number[], references: readonly Reference[], dialect: Dialect): string[] {
  return references
    .filter(({ child }) => isSubset(child.key, columns))
    .map(
      ({ child, parent }) =>
        `FOREIGN KEY (${columnList(child.table, child.key, dialect)}) ` +
        `REFERENCES ${tableName(parent.table, child.table, dialect)} (${columnList(parent.table, parent.key, dialect)})`,
    );
}

function toPiece(table: TableInfo, { name, key }: Pick<Piece, 'name' | 'key'>, dialect: Dialect): string {
  const columns = columnList(table, key, dialect);
  return `FOREIGN KEY (${columns}) REFERENCES ${nameAsWritten(name, dialect)} (${columns})`;
}

function createAndFill(
  table: TableInfo,
  { name, key, columns }: Piece,
  foreignKeys: string[],
  condition: string,
  dialect: Dialect,
): string {
  const items = [
    ...key.map((position) => definitionOf({ ...table.columns[position], nullable: false }, dialect)),
    ...columns.map((position) => definitionOf(table.columns[position], dialect)),
    `PRIMARY KEY (${columnList(table, key, dialect)})`,
    ...foreignKeys,
  ];
  const target = nameAsWritten(name, dialect);
  const list = columnList(table, [...key, ...columns], dialect);
  // With a rowid, SQLite would refuse any value but an integer in an INTEGER PRIMARY KEY.
  return (
    `${createTable(target, items, dialect === 'sqlite' ? 'WITHOUT ROWID' : '')}\n` +
    `INSERT INTO ${target} (${list})\n` +
    `SELECT DISTINCT ${list} FROM ${nameAsWritten(table.name, dialect)} WHERE ${condition};`
  );
}

function definitionOf({ name, type, collation, nullable }: ColumnInfo, dialect: Dialect): string {
  const isDefault = !collation || (dialect === 'sqlite' && collation === 'BINARY');
  return [
    nameAsWritten(name, dialect),
    dialect === 'sqlite' ? sqliteType(type) : type,
    isDefault ? '' : `COLLATE ${nameAsWritten(collation, dialect)}`,
    nullable ? (dialect === 'mysql' ? 'NULL' : '') : 'NOT NULL',
  ]
    .filter((part) => part !== '')
    .join(' ');
}

/** SQLite takes any quoted text as a type. ANY converts nothing in a STRICT table, as no type does elsewhere. */
function sqliteType(type: string): string {
  if (type === '' || /^any$/i.test(type)) return '';
  return /^[a-z][\w ]*(\([\d, ]+\))?$/i.test(type) ? type : nameAsWritten(type, 'sqlite');
}
