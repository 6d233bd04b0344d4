// Counting a table's rows and dividing them into ranges.
import type { TableInfo } from '../../core/catalog';
import { sumOf } from '../../core/collections';
import { messageOf } from '../../core/errors';
import { quoteName, quoteTable } from '../../core/quote';
import { freeRowidName } from '../../core/tables';
import { estimatedBytes } from '../encoding/table-builder';
import { type Connection, firstValue, type Statement } from './driver';

export const SMALLEST_ROWID = -(2n ** 63n);
const LARGEST_ROWID = 2n ** 63n - 1n;
const SAMPLED_ROWS = 200;

export interface Step {
  size: number;
  unit: 'rows' | 'rowids';
}

/** A name for the rowid, where ranges of it are quick to read and no column hides all three names. */
export function rowidToReadBy(table: TableInfo): string | undefined {
  if (!table.hasRowid || table.module) return undefined;
  return freeRowidName([...table.columns, ...(table.unreadableColumns ?? [])]);
}

/** A view is not run for this: it counts as empty, and `read` keeps it within the budget. */
export function estimateSqlite(connection: Connection, table: TableInfo): { rows: number; bytes: number } {
  if (table.kind === 'view') return { rows: 0, bytes: 0 };
  const from = quoteTable(table, 'sqlite');
  const rows = countRows(connection, from);
  const sizes = table.columns.map(({ name }) => `octet_length(${quoteName(name, 'sqlite')})`);
  const sample = connection.prepare(`SELECT ${sizes.join()} FROM ${from} LIMIT ${SAMPLED_ROWS}`).all();
  const sampleBytes = sumOf(sample.flat(), Number);
  return { rows, bytes: estimatedBytes(rows, sizes.length, (sampleBytes * rows) / (sample.length || 1)) };
}

/** At least the number of rows, and usually just that. It reads only the table's two ends. */
export function rowidSpan(connection: Connection, from: string, rowid: string): number {
  const end = (which: string): string => `(SELECT ${which}(${rowid}) FROM ${from})`;
  return Number(firstValue(connection.prepare(`SELECT ${end('max')} - ${end('min')} + 1`)));
}

/** For a bare count(*) SQLite takes the smallest index, even one under a collation that it lacks. */
export function prepareCounting(connection: Connection, sql: string): Statement {
  try {
    return connection.prepare(sql);
  } catch (error) {
    if (!messageOf(error).startsWith('no such collation')) throw error;
    return connection.prepare(sql.replace(/^SELECT count\(\*\)/i, 'SELECT count(1)'));
  }
}

export function countRows(connection: Connection, from: string, most = Infinity): number {
  const rows = most > Number.MAX_SAFE_INTEGER ? from : `(SELECT 1 FROM ${from} LIMIT ${most})`;
  return Number(firstValue(prepareCounting(connection, `SELECT count(*) FROM ${rows}`)));
}

/**
 * Ranges that cover the rowids from `start` on. Each but the last has `step.size` rows, or spans that many
 * rowids, which spares a walk over the rows.
 */
export function* rowidRanges(
  connection: Connection,
  from: string,
  rowid: string,
  step: Step,
  start: bigint,
): Generator<[bigint, bigint]> {
  const [gap, skipped] = step.unit === 'rowids' ? [BigInt(step.size), 0] : [0n, step.size];
  const next = connection.prepare(
    `SELECT ${rowid} FROM ${from} WHERE ${rowid} >= ? ORDER BY ${rowid} LIMIT 1 OFFSET ${skipped}`,
  );
  for (let first: bigint | undefined = start; first !== undefined;) {
    const following = (first + gap > LARGEST_ROWID ? undefined : firstValue(next, first + gap)) as
      bigint | undefined;
    yield [first, following === undefined ? LARGEST_ROWID : following - 1n];
    first = following;
  }
}
