import type { ColumnDescription } from '../core/description';
import { Refusal, UnknownTable } from '../core/errors';
import { quoteName, quoteTable } from '../core/quote';
import { shortened } from '../core/words';
import type { DataAccess } from '../profile/data';
import { findNamed, findTable } from '../sql/names';

const MOST_VALUES = 3;
const LONGEST_VALUE = 30;

/** The database counts, so the table need not fit in memory. */
export async function describeColumn(
  wanted: { schema: string; table: string; column: string },
  { catalog, database, budget }: DataAccess,
): Promise<ColumnDescription> {
  const table = findTable(catalog, wanted.table, wanted.schema);
  if (!table) throw new UnknownTable(wanted.table);
  const column = findNamed(table.columns, wanted.column);
  if (!column) throw new Refusal(`${table.name} has no column ${wanted.column}`);

  const name = `t.${quoteName(column.name, database.dialect)}`;
  const from = `FROM ${quoteTable(table, database.dialect)} t`;
  const totals = `SELECT COUNT(*), COUNT(${name}), COUNT(DISTINCT ${name}) ${from}`;
  const [rows, filled, distinct] = (await database.query(totals, 1, budget)).rows[0].map(Number);
  const description = { rows, nulls: rows - filled, distinct, commonest: [] };
  if (distinct === filled || column.family === 'binary') return description;

  const repeats = `SELECT ${name}, COUNT(*) ${from} WHERE ${name} IS NOT NULL
    GROUP BY ${name} HAVING COUNT(*) > 1 ORDER BY 2 DESC, 1 LIMIT ${MOST_VALUES}`;
  const commonest = (await database.query(repeats, MOST_VALUES, budget)).rows.map(([value, times]) => ({
    value: shortened(value ?? '', LONGEST_VALUE),
    rows: Number(times),
  }));
  return { ...description, commonest };
}
