// The SELECTs behind the schema rules. In a join, the child is `c`, its parent `p` and that one's parent `g`.
import type { Dialect, TableInfo } from '../core/catalog';
import { quoteName, quoteTable } from '../core/quote';
import { isNumeric } from '../core/tables';
import type { EncodedTable } from '../db/database';
import { blankCodeOf } from '../rank/blanks';
import type { Copy } from '../rank/copies';
import type { TableKey } from '../rank/links';
import { positionsIn } from '../sql/names';
import type { Hop } from './analysis';

/** What it takes to write a query on a table. */
export interface Selectable {
  table: TableInfo;
  dialect: Dialect;
  /** Whether the column has empty strings for missing values. */
  hasBlanks(position: number): boolean;
}

export function selectableOf(table: TableInfo, { columns }: EncodedTable, dialect: Dialect): Selectable {
  return { table, dialect, hasBlanks: (position) => blankCodeOf(columns[position]) !== 0 };
}

export function joinClause(child: TableKey, parent: TableKey, dialect: Dialect): string {
  return `FROM ${quoteTable(child.table, dialect)} c ${joinsAlong([{ child, parent }], dialect)}`;
}

const ALIASES = ['c', 'p', 'g'];

export function joinsAlong(path: readonly Hop[], dialect: Dialect): string {
  return path
    .map(
      (hop, i) =>
        `JOIN ${quoteTable(hop.parent.table, dialect)} ${ALIASES[i + 1]} ON ${keysMatch(hop, dialect, i)}`,
    )
    .join(' ');
}

/** SQLite compares by the left operand's collation, and a foreign key by the parent's. */
export function keysMatch({ child, parent }: Hop, dialect: Dialect, step = 0): string {
  const childKey = quotedColumns(child.table, child.key, dialect, ALIASES[step]);
  return quotedColumns(parent.table, parent.key, dialect, ALIASES[step + 1])
    .map((name, i) => `${name} = ${childKey[i]}`)
    .join(' AND ');
}

/** Each copy beside its original. For drifted copies, only the rows in which one differs. */
export function selectCopies(path: readonly Hop[], copies: readonly Copy[], dialect: Dialect): string {
  const [{ child }] = path;
  const { table: source } = path.at(-1)!.parent;
  const items = quotedColumns(child.table, identityOf(child), dialect, 'c');
  const differences: string[] = [];
  for (const pair of copies) {
    const { copy, original, differs } = copyTerms(path, pair, dialect);
    items.push(
      copy,
      `${original} AS ${quoteName(`${source.name}.${source.columns[pair.original].name}`, dialect)}`,
    );
    if (pair.exceptions > 0) differences.push(differs);
  }
  const where = differences.length > 0 ? ` WHERE ${differences.join(' OR ')}` : '';
  return `SELECT ${items.join(', ')} FROM ${quoteTable(child.table, dialect)} c ${joinsAlong(path, dialect)}${where}`;
}

/** A copy that differs only in case or padding has drifted too, whatever the collation says. */
export function copyTerms(
  path: readonly Hop[],
  pair: Pick<Copy, 'copy' | 'original'>,
  dialect: Dialect,
): { copy: string; original: string; differs: string } {
  const [from, to] = [
    path[0].child.table.columns[pair.copy],
    path.at(-1)!.parent.table.columns[pair.original],
  ];
  const copy = `c.${quoteName(from.name, dialect)}`;
  const original = `${ALIASES[path.length]}.${quoteName(to.name, dialect)}`;
  return { copy, original, differs: differ(copy, original, isNumeric(from) && isNumeric(to), dialect) };
}

export function differ(left: string, right: string, numbers: boolean, dialect: Dialect): string {
  if (dialect === 'sqlite') return `${left} IS NOT ${right} COLLATE BINARY`;
  const exact = (sql: string): string => (numbers ? sql : `CAST(CONVERT(${sql} USING utf8mb4) AS BINARY)`);
  return `NOT (${exact(left)} <=> ${exact(right)})`;
}

/** How many child rows refer to each parent. */
export function selectReferred({ child, parent }: Hop, dialect: Dialect): string {
  const key = quotedColumns(child.table, child.key, dialect, 'c').join(', ');
  return `SELECT ${key}, COUNT(*) AS row_count ${joinClause(child, parent, dialect)} GROUP BY ${key}`;
}

/** The rows whose key is not NULL and has no parent. */
export function selectOrphans(hop: Hop, dialect: Dialect): string {
  const { child, parent } = hop;
  const filled = quotedColumns(child.table, child.key, dialect, 'c').map((name) => `${name} IS NOT NULL`);
  const [parentKey] = quotedColumns(parent.table, parent.key, dialect, 'p');
  const items = child.table.primaryKey.length > 0 ? identityOf(child) : [...child.table.columns.keys()];
  return (
    `SELECT ${quotedColumns(child.table, items, dialect, 'c').join(', ')} FROM ${quoteTable(child.table, dialect)} c ` +
    `LEFT ${joinsAlong([hop], dialect)} WHERE ${parentKey} IS NULL AND ${filled.join(' AND ')}`
  );
}

/** The combinations of values that a dependency stores more than once. */
export function selectRepeated(on: Selectable, lhs: number[], rhs: number[]): string {
  const { table, dialect } = on;
  const all = quotedColumns(table, [...lhs, ...rhs], dialect).join(', ');
  return (
    `SELECT ${all}, COUNT(*) AS row_count FROM ${quoteTable(table, dialect)} WHERE ${areFilled(on, lhs)} ` +
    `GROUP BY ${all} HAVING COUNT(*) > 1 ORDER BY COUNT(*) DESC`
  );
}

/** The combinations of values in the groups that break a dependency, the rarest of each group first. */
export function selectBroken(on: Selectable, lhs: number[], rhs: number[]): string {
  const { table, dialect } = on;
  const from = quoteTable(table, dialect);
  const left = quotedColumns(table, lhs, dialect).join(', ');
  const all = quotedColumns(table, [...lhs, ...rhs], dialect).join(', ');
  const broken =
    `SELECT ${left} FROM (SELECT DISTINCT ${all} FROM ${from} WHERE ${areFilled(on, lhs)}) d ` +
    `GROUP BY ${left} HAVING COUNT(*) > 1`;
  return (
    `SELECT ${all}, COUNT(*) AS row_count FROM ${from} WHERE (${left}) IN (${broken}) ` +
    `GROUP BY ${all} ORDER BY ${left}, COUNT(*)`
  );
}

export function areFilled({ table, dialect, hasBlanks }: Selectable, positions: readonly number[]): string {
  return quotedColumns(table, positions, dialect)
    .map((name, i) => `${name} ${hasBlanks(positions[i]) ? "<> ''" : 'IS NOT NULL'}`)
    .join(' AND ');
}

/** The primary key, by which a user finds a row, and the given columns. */
export function identityOf({ table, key }: TableKey): number[] {
  return [...new Set([...positionsIn(table, table.primaryKey), ...key])];
}

export function quotedColumns(
  table: TableInfo,
  positions: readonly number[],
  dialect: Dialect,
  alias?: string,
): string[] {
  return positions.map(
    (position) => (alias ? `${alias}.` : '') + quoteName(table.columns[position].name, dialect),
  );
}
