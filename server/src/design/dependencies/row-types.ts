// Dependencies that are tested within one type of row only, and so say nothing of the table.
import { spreadOf } from '../../rank/row-groups';
import type { Clusters } from './fit';
import type { Frame } from './frame';

/** Of the right side's values, at least this share must stand beside a left side. */
const COVERED_VALUES = 0.6;
/** A column with more values than this does not tell types of row apart. */
const MOST_TYPES = 12;
const ROWS_OF_A_TYPE = 20;
const SHARE_OF_A_TYPE = 0.05;
/** A type is untested when less than this share of its rows are in repeated groups. */
const TESTED_ROWS = 0.05;

/** Whether the left side is missing in many of the rows that have the right side. */
export function leavesRowsOut({ ids }: Clusters, rhs: number, { filled, rows }: Frame): boolean {
  const { codes } = filled[rhs];
  let [values, covered] = [0, 0];
  for (let i = 0; i < rows.length; i++) {
    if (codes[rows[i]] === 0) continue;
    values++;
    if (ids[i] >= 0) covered++;
  }
  return covered < COVERED_VALUES * values;
}

/** Whether the left side repeats in most rows, but never in those of some type, such as custom orders. */
export function hasUntestedType(clusters: Clusters, { filled, rows, effort }: Frame): boolean {
  const { ids, sizes, repeatedRows } = clusters;
  const fewest = Math.max(ROWS_OF_A_TYPE, SHARE_OF_A_TYPE * clusters.rows);
  if (clusters.rows - repeatedRows < fewest) return false;
  return filled.some((column) => {
    if (spreadOf(column).distinct > MOST_TYPES || !effort.afford(rows.length)) return false;
    const [all, tested] = [new Int32Array(column.size), new Int32Array(column.size)];
    for (let i = 0; i < rows.length; i++) {
      if (ids[i] < 0) continue;
      all[column.codes[rows[i]]]++;
      if (sizes[ids[i]] > 1) tested[column.codes[rows[i]]]++;
    }
    return all.some(
      (amount, type) =>
        amount >= fewest && tested[type] < TESTED_ROWS * amount && 2 * repeatedRows > clusters.rows - amount,
    );
  });
}
