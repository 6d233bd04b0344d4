// The SELECTs behind the schema rules. In a join, the child is `c` and its parent is `p`.
import type { Dialect, TableInfo } from '../core/catalog';
import { quoteName, quoteTable } from '../core/quote';
import { isNumeric } from '../core/tables';
import { positionsIn } from '../sql/names';
import type { Copy } from '../rank/copies';
import type { TableKey } from '../rank/links';

export function joinClause(child: TableKey, parent: TableKey, dialect: Dialect): string {
  const childKey = quotedColumns(child.table, child.key, dialect);
  // SQLite compares by the left operand's collation, and a foreign key by the parent's.
  const equalities = quotedColumns(parent.table, parent.key, dialect).map(
    (name, i) => `p.${name} = c.${childKey[i]}`,
  );
  return (
    `FROM ${quoteTable(child.table, dialect)} c JOIN ${quoteTable(parent.table, dialect)} p ` +
    `ON ${equalities.join(' AND ')}`
  );
}

/** Each copy beside its original. For drifted copies, only the rows in which one differs. */
export function selectCopies(
  { child, parent }: { child: TableKey; parent: TableKey },
  copies: readonly Copy[],
  dialect: Dialect,
): string {
  const identity = new Set([...positionsIn(child.table, child.table.primaryKey), ...child.key]);
  const items = quotedColumns(child.table, [...identity], dialect).map((name) => `c.${name}`);
  const differences: string[] = [];
  for (const { copy, original, exceptions } of copies) {
    const [from, to] = [child.table.columns[copy], parent.table.columns[original]];
    const [left, right] = [`c.${quoteName(from.name, dialect)}`, `p.${quoteName(to.name, dialect)}`];
    items.push(left, `${right} AS ${quoteName(`${parent.table.name}.${to.name}`, dialect)}`);
    if (exceptions > 0) differences.push(differ(left, right, isNumeric(from) && isNumeric(to), dialect));
  }
  const where = differences.length > 0 ? ` WHERE ${differences.join(' OR ')}` : '';
  return `SELECT ${items.join(', ')} ${joinClause(child, parent, dialect)}${where}`;
}

/** A copy that differs only in case or padding has drifted too, whatever the collation says. */
function differ(left: string, right: string, numbers: boolean, dialect: Dialect): string {
  if (dialect === 'sqlite') return `${left} IS NOT ${right} COLLATE BINARY`;
  const exact = (sql: string): string => (numbers ? sql : `CAST(CONVERT(${sql} USING utf8mb4) AS BINARY)`);
  return `NOT (${exact(left)} <=> ${exact(right)})`;
}

/** How many child rows refer to each parent. */
export function selectReferred(child: TableKey, parent: TableKey, dialect: Dialect): string {
  const key = quotedColumns(child.table, child.key, dialect)
    .map((name) => `c.${name}`)
    .join(', ');
  return `SELECT ${key}, COUNT(*) AS row_count ${joinClause(child, parent, dialect)} GROUP BY ${key}`;
}

/** The combinations of values that a dependency stores more than once. */
export function selectRepeated(table: TableInfo, lhs: number[], rhs: number[], dialect: Dialect): string {
  const all = quotedColumns(table, [...lhs, ...rhs], dialect).join(', ');
  const filled = quotedColumns(table, lhs, dialect).map((name) => `${name} IS NOT NULL`);
  return (
    `SELECT ${all}, COUNT(*) AS row_count FROM ${quoteTable(table, dialect)} WHERE ${filled.join(' AND ')} ` +
    `GROUP BY ${all} HAVING COUNT(*) > 1 ORDER BY COUNT(*) DESC`
  );
}

/** The combinations of values in the groups that break a dependency. */
export function selectBroken(table: TableInfo, lhs: number[], rhs: number[], dialect: Dialect): string {
  const from = quoteTable(table, dialect);
  const left = quotedColumns(table, lhs, dialect);
  const all = quotedColumns(table, [...lhs, ...rhs], dialect).join(', ');
  const broken =
    `SELECT ${left.join(', ')} FROM (SELECT DISTINCT ${all} FROM ${from}) d ` +
    `GROUP BY ${left.join(', ')} HAVING COUNT(*) > 1`;
  return (
    `SELECT ${all}, COUNT(*) AS row_count FROM ${from} WHERE (${left.join(', ')}) IN (${broken}) ` +
    `GROUP BY ${all} ORDER BY ${left.join(', ')}, COUNT(*)`
  );
}

function quotedColumns(table: TableInfo, positions: readonly number[], dialect: Dialect): string[] {
  return positions.map((position) => quoteName(table.columns[position].name, dialect));
}
