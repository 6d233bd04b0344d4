import { LruCache } from '../core/lru-cache';
import type { RowVector } from './codes';
import { codeAt, type ColumnView, lengthOf } from './column-view';
import { disagreements, head, type Partition, Refiner, type RowPair, wholeTable } from './partition';

const FIRST_PROBE_ROWS = 256;
const PROBE_GROWTH = 16;
const ENTRY_OVERHEAD_BYTES = 400;
/** The cache grows with the largest table, to about twelve partitions of all its rows. More gains little. */
const BYTES_PER_ROW = 48;
const LEAST_BYTES = 16 * 2 ** 20;

interface ColumnFacts {
  id: number;
  distinct?: number;
}

/** Partitions by sets of columns, built from cached ones. Tables that share a column share its entries. */
export class PartitionCache {
  readonly refiner = new Refiner();
  private readonly facts = new Map<Int32Array, Map<RowVector, ColumnFacts>>();
  private readonly partitions: LruCache<string, Partition>;
  private columnCount = 0;

  constructor(private readonly mostBytes: number) {
    this.partitions = new LruCache(
      Math.min(mostBytes, LEAST_BYTES),
      ({ rows, ends }) => rows.byteLength + ends.byteLength + ENTRY_OVERHEAD_BYTES,
    );
  }

  /** The groups that agree on all the columns, of a table with this many rows. */
  partition(columns: readonly ColumnView[], rows: number): Partition {
    const path = this.pathOf(columns);
    const { partition, depth } = this.deepestKnown(path, rows);
    return this.descend(path, partition, depth);
  }

  /** Pairs of rows that agree on `lhs` and differ on `rhs`; none only when there are none. */
  violations(lhs: readonly ColumnView[], rhs: ColumnView): RowPair[] {
    const rows = lengthOf(rhs);
    const path = this.pathOf(lhs);
    // Most false candidates fail on a few rows, which spares refining them all.
    if (lhs.length === 1 && !this.partitions.get(path.keys[0])) {
      const pairs = this.probe(this.allRows(rows), lhs, rhs);
      if (pairs.length > 0) return pairs;
    }
    const { partition, depth } = this.deepestKnown(path, rows);
    const pairs = this.probe(partition, path.columns.slice(depth), rhs);
    return pairs.length > 0 ? pairs : disagreements(this.descend(path, partition, depth), rhs);
  }

  distinctValues(column: ColumnView): number {
    return (this.factsOf(column).distinct ??= countDistinct(column));
  }

  /** Looks for violations in ever larger heads of a partition, split by the `rest` of the left side. */
  private probe(partition: Partition, rest: readonly ColumnView[], rhs: ColumnView): RowPair[] {
    for (let rows = FIRST_PROBE_ROWS; rest.length && rows * 4 < partition.rows.length; rows *= PROBE_GROWTH) {
      const probe = rest.reduce((part, column) => this.refiner.refine(part, column), head(partition, rows));
      const pairs = disagreements(probe, rhs);
      if (pairs.length > 0) return pairs;
    }
    return [];
  }

  private allRows(rows: number): Partition {
    this.partitions.capacity = Math.max(
      this.partitions.capacity,
      Math.min(this.mostBytes, rows * BYTES_PER_ROW),
    );
    return this.partitions.obtain(`all ${rows}`, () => wholeTable(rows));
  }

  /** The most selective column goes first, so that later steps have the fewest rows left. */
  private pathOf(columns: readonly ColumnView[]): Path {
    const ordered = columns
      .map((column) => ({ column, id: this.factsOf(column).id }))
      .sort((a, b) => this.distinctValues(b.column) - this.distinctValues(a.column) || a.id - b.id);
    let key = '';
    return { columns: ordered.map(({ column }) => column), keys: ordered.map(({ id }) => (key += `${id},`)) };
  }

  private deepestKnown({ columns, keys }: Path, rows: number): { partition: Partition; depth: number } {
    for (let depth = keys.length; depth > 0; depth--) {
      const partition = this.partitions.get(keys[depth - 1]);
      if (partition) return { partition, depth };
    }
    if (columns.length > 0 && this.distinctValues(columns[0]) === rows) {
      return { partition: wholeTable(0), depth: columns.length };
    }
    const whole = this.allRows(rows);
    if (columns.length === 0) return { partition: whole, depth: 0 };
    const partition = this.refiner.refine(whole, columns[0]);
    this.partitions.set(keys[0], partition);
    return { partition, depth: 1 };
  }

  private descend({ columns, keys }: Path, from: Partition, depth: number): Partition {
    let partition = from;
    for (let next = depth; next < columns.length && partition.rows.length > 0; next++) {
      partition = this.refiner.refine(partition, columns[next]);
      this.partitions.set(keys[next], partition);
    }
    return partition;
  }

  private factsOf(view: ColumnView): ColumnFacts {
    let byRows = this.facts.get(view.column.codes);
    if (!byRows) this.facts.set(view.column.codes, (byRows = new Map()));
    let facts = byRows.get(view.rows);
    if (!facts) byRows.set(view.rows, (facts = { id: this.columnCount++ }));
    return facts;
  }
}

function countDistinct(view: ColumnView): number {
  const seen = new Uint8Array(view.column.size);
  let distinct = 0;
  for (let row = lengthOf(view) - 1; row >= 0; row--) {
    const code = codeAt(view, row);
    distinct += 1 - seen[code];
    seen[code] = 1;
  }
  return distinct;
}

/** Columns in the order of refinement, with the cache key of each prefix. */
interface Path {
  columns: ColumnView[];
  keys: string[];
}
