import { sequence } from './codes';
import { codeAt, type ColumnView, readCodes } from './column-view';

/** Groups of rows that agree on some columns. Groups of one row prove nothing and are left out. */
export interface Partition {
  /** Group after group. */
  readonly rows: Int32Array;
  /** Where each group ends in `rows`. */
  readonly ends: Int32Array;
}

export type RowPair = [number, number];

export function wholeTable(rows: number): Partition {
  return rows < 2
    ? { rows: new Int32Array(0), ends: new Int32Array(0) }
    : { rows: sequence(rows), ends: Int32Array.of(rows) };
}

/** The first `length` rows, in their groups. Two rows that agree in it agree in the whole. */
export function head({ rows, ends }: Partition, length: number): Partition {
  let groups = 0;
  while (ends[groups] < length) groups++;
  const shortened = ends.slice(0, groups + 1);
  shortened[groups] = length;
  return { rows: rows.subarray(0, length), ends: shortened };
}

/** Most false candidates fail on a few rows, so batches start small. Larger ones would leave the processor's cache. */
const FIRST_BATCH_ROWS = 1024;
const MOST_BATCH_ROWS = 4096;

/** The groups, some at a time. */
export function* batchesOf({ rows, ends }: Partition): Generator<Partition> {
  let wanted = FIRST_BATCH_ROWS;
  for (let first = 0, last = 0, start = 0; first < ends.length; first = last, start = ends[last - 1]) {
    do last++;
    while (last < ends.length && ends[last] - start <= wanted);
    const own = ends.slice(first, last);
    for (let group = 0; group < own.length; group++) own[group] -= start;
    yield { rows: rows.subarray(start, ends[last - 1]), ends: own };
    wanted = Math.min(4 * wanted, MOST_BATCH_ROWS);
  }
}

/** Below this size, comparing rows with each other beats counting codes in a large table. */
const SMALL_GROUP = 8;

/** Splits groups by a column. It keeps its working arrays between calls. */
export class Refiner {
  /** A measure of its work so far. */
  rowsSplit = 0;
  private counts = new Int32Array(0);
  private groupCodes = new Int32Array(0);
  private rows = new Int32Array(0);
  private ends = new Int32Array(0);
  private rowCount = 0;
  private groupCount = 0;

  refine({ rows, ends }: Partition, view: ColumnView): Partition {
    const { size } = view.column;
    if (this.counts.length < size) this.counts = new Int32Array(size);
    if (this.rows.length < rows.length) {
      this.groupCodes = new Int32Array(rows.length);
      this.rows = new Int32Array(rows.length);
      this.ends = new Int32Array(rows.length >> 1);
    }
    this.rowsSplit += rows.length;
    readCodes(view, rows, this.groupCodes);

    this.rowCount = this.groupCount = 0;
    for (let group = 0, start = 0; group < ends.length; start = ends[group++]) {
      if (ends[group] - start <= SMALL_GROUP) this.splitByComparing(rows, start, ends[group]);
      else this.splitByCounting(rows, start, ends[group]);
    }
    return { rows: this.rows.slice(0, this.rowCount), ends: this.ends.slice(0, this.groupCount) };
  }

  private splitByComparing(rows: Int32Array, start: number, end: number): void {
    const { groupCodes, rows: out } = this;
    let next = this.rowCount;
    for (let first = start; first < end - 1; first++) {
      const code = groupCodes[first];
      if (code < 0) continue;
      const opened = next;
      for (let other = first + 1; other < end; other++) {
        if (groupCodes[other] !== code) continue;
        if (next === opened) out[next++] = rows[first];
        out[next++] = rows[other];
        groupCodes[other] = -1;
      }
      if (next > opened) this.ends[this.groupCount++] = next;
    }
    this.rowCount = next;
  }

  private splitByCounting(rows: Int32Array, start: number, end: number): void {
    const { counts, groupCodes, rows: out } = this;
    for (let at = start; at < end; at++) counts[groupCodes[at]]++;
    let next = this.rowCount;
    for (let at = start; at < end; at++) {
      const code = groupCodes[at];
      const count = counts[code];
      if (count > 1) {
        // From here on the entry holds the complement of the position for the group's next row.
        out[next] = rows[at];
        counts[code] = ~(next + 1);
        next += count;
        this.ends[this.groupCount++] = next;
      } else if (count < 0) {
        out[~count] = rows[at];
        counts[code] = count - 1;
      }
    }
    this.rowCount = next;
    for (let at = start; at < end; at++) counts[groupCodes[at]] = 0;
  }
}

/** Each pair refutes more candidates, so a few are collected while they come cheaply. */
const PAIRS_WANTED = 6;

/** Pairs of rows in one group that differ on `target`; none only when there are none. */
export function disagreements({ rows, ends }: Partition, target: ColumnView): RowPair[] {
  const pairs: RowPair[] = [];
  let giveUpAt = rows.length;
  for (let group = 0, start = 0; start < giveUpAt; start = ends[group++]) {
    const code = codeAt(target, rows[start]);
    for (let at = start + 1, end = ends[group]; at < end; at++) {
      if (codeAt(target, rows[at]) === code) continue;
      if (pairs.push([rows[at - 1], rows[at]]) === PAIRS_WANTED) return pairs;
      giveUpAt = Math.min(giveUpAt, 2 * at + 256);
      break;
    }
  }
  return pairs;
}
