// Grouping rows by encoded columns. Everything here is linear in the rows given.
import { obtain } from '../core/collections';
import type { EncodedTable } from '../db/database';
import { sequence, type Column } from '../fd/codes';

/** Rows that agree on some columns. A row with NULL in one of them is in no group. */
export interface Groups {
  /** By position in the rows given: its group, or -1. */
  ids: Int32Array;
  /** By group: its first row. */
  firstRows: Int32Array;
  /** By group: how many rows it has. */
  sizes: Int32Array;
  /** The rows in all groups together. */
  rows: number;
}

export function groupRows(columns: readonly Column[], rows: Int32Array): Groups {
  const ids = new Int32Array(rows.length);
  let count = Math.min(1, rows.length);
  for (const column of columns) count = refine(ids, count, column, rows, 'apart');

  const firstRows = new Int32Array(count);
  const sizes = new Int32Array(count);
  let grouped = 0;
  for (let i = 0; i < rows.length; i++) {
    if (ids[i] < 0) continue;
    if (sizes[ids[i]]++ === 0) firstRows[ids[i]] = rows[i];
    grouped++;
  }
  return { ids, firstRows, sizes, rows: grouped };
}

/** All the rows of a table, grouped by its columns at these positions. */
export function groupTable({ columns, rows }: EncodedTable, positions: readonly number[]): Groups {
  return groupRows(
    positions.map((position) => columns[position]),
    sequence(rows),
  );
}

/** Splits the groups in `ids` by one more column, and returns their new number. */
function refine(
  ids: Int32Array,
  count: number,
  { codes, size }: Column,
  rows: Int32Array,
  nulls: 'apart' | 'grouped',
): number {
  // A slot holds a new group's number, counted from 1. With few pairs of group and code, none needs hashing.
  const direct = count * size <= 4 * rows.length;
  const bits = 32 - Math.clz32(2 * rows.length + 1);
  const slots = new Int32Array(direct ? count * size : 2 ** bits);
  const oldIds = new Int32Array(direct ? 0 : rows.length + 1);
  const oldCodes = new Int32Array(oldIds.length);
  let made = 0;
  for (let i = 0; i < rows.length; i++) {
    const id = ids[i];
    const code = codes[rows[i]];
    if (id < 0 || (code === 0 && nulls === 'apart')) {
      ids[i] = -1;
    } else if (direct) {
      ids[i] = (slots[id * size + code] ||= ++made) - 1;
    } else {
      let slot = Math.imul(Math.imul(id, 0x85ebca6b) ^ code, 0x9e3779b1) >>> (32 - bits);
      while (slots[slot] !== 0 && (oldIds[slots[slot]] !== id || oldCodes[slots[slot]] !== code)) {
        slot = (slot + 1) & (slots.length - 1);
      }
      if (slots[slot] === 0) {
        slots[slot] = ++made;
        oldIds[made] = id;
        oldCodes[made] = code;
      }
      ids[i] = slots[slot] - 1;
    }
  }
  return made;
}

/** Whether each group has one code, NULL being one too. `rows` are those that were grouped, unless all were. */
export function agreeOn(codes: Int32Array, groups: Groups, rows?: Int32Array): boolean {
  const { ids, firstRows } = groups;
  for (let i = 0; i < ids.length; i++) {
    if (ids[i] >= 0 && codes[rows ? rows[i] : i] !== codes[firstRows[ids[i]]]) return false;
  }
  return true;
}

/** As `rows.filter(keep)`, which is several times slower on typed arrays. */
export function rowsWhere(rows: Int32Array, keep: (row: number, position: number) => boolean): Int32Array {
  const kept = new Int32Array(rows.length);
  let length = 0;
  for (let i = 0; i < rows.length; i++) if (keep(rows[i], i)) kept[length++] = rows[i];
  return kept.subarray(0, length);
}

const distinctRowsByTable = new WeakMap<EncodedTable, Int32Array>();

/** The table's rows without exact duplicates, which are no evidence of anything. */
export function distinctRows(table: EncodedTable): Int32Array {
  return obtain(distinctRowsByTable, table, () => withoutDuplicates(table));
}

function withoutDuplicates({ rows, columns }: EncodedTable): Int32Array {
  const everyRow = sequence(rows);
  if (columns.some((column) => column.size > rows && spreadOf(column).distinct === rows)) return everyRow;

  let tied = everyRow;
  let ids: Int32Array = new Int32Array(rows);
  let count = 1;
  // The most varied columns come first, so that few rows are still tied when the others are read.
  for (const column of columns.toSorted((a, b) => b.size - a.size)) {
    count = refine(ids, count, column, tied, 'grouped');
    if (count === tied.length) return everyRow;
    const sizes = new Int32Array(count);
    const before = ids;
    for (let i = 0; i < before.length; i++) sizes[before[i]]++;
    tied = rowsWhere(tied, (_, i) => sizes[before[i]] > 1);
    ids = rowsWhere(before, (id) => sizes[id] > 1);
  }
  const seen = new Uint8Array(count);
  const repeated = new Uint8Array(rows);
  for (let i = 0; i < tied.length; i++) {
    repeated[tied[i]] = seen[ids[i]];
    seen[ids[i]] = 1;
  }
  return rowsWhere(everyRow, (row) => repeated[row] === 0);
}

export interface Spread {
  /** Rows that are not NULL. */
  filled: number;
  /** Values other than NULL. */
  distinct: number;
  /** Rows that hold the commonest of those values. */
  commonest: number;
}

const spreadByColumn = new WeakMap<Column, Spread>();

export function spreadOf(column: Column): Spread {
  return obtain(spreadByColumn, column, () => measureSpread(column));
}

function measureSpread({ codes, size }: Column): Spread {
  const counts = new Int32Array(Math.max(1, size));
  for (let row = 0; row < codes.length; row++) counts[codes[row]]++;
  const spread = { filled: codes.length - counts[0], distinct: 0, commonest: 0 };
  for (let code = 1; code < size; code++) {
    if (counts[code] > 0) spread.distinct++;
    if (counts[code] > spread.commonest) spread.commonest = counts[code];
  }
  return spread;
}

/** Whether no two rows share values in these columns. As under a UNIQUE constraint, NULLs never clash. */
export function isUnique(columns: readonly Column[]): boolean {
  if (columns.some((column) => spreadOf(column).distinct === spreadOf(column).filled)) return true;
  if (columns.length === 1) return false;
  const groups = groupRows(columns, sequence(columns[0].codes.length));
  return groups.sizes.length === groups.rows;
}
