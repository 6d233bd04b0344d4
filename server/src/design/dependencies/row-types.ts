// Dependencies that are tested within one type of row only, and so say nothing of the table.
import type { Column } from '../../fd/codes';
import { spreadOf } from '../../rank/row-groups';
import type { Clusters, Fit } from './fit';
import type { Frame } from './frame';

/** Of the right side's values, at least this share must stand beside a left side. */
const COVERED_VALUES = 0.6;
/** A column with more values than this does not tell types of row apart. */
const MOST_TYPES = 12;
const ROWS_OF_A_TYPE = 20;
const SHARE_OF_A_TYPE = 0.05;
/** A type is untested when less than this share of its rows are in repeated groups. */
const TESTED_ROWS = 0.05;
const ONE_OUTCOME = 0.9;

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

/** Whether nearly all repeated groups have one value that most rows lack, as if only failures shared a left side. */
export function repeatsOneOutcome({ usual }: Fit, clusters: Clusters, { codes, size }: Column): boolean {
  const [groups, rows] = [new Int32Array(size), new Int32Array(size)];
  for (let group = 0; group < usual.sizes.length; group++) {
    const code = codes[usual.firstRows[group]];
    rows[code] += clusters.sizes[group];
    if (clusters.sizes[group] > 1) groups[code]++;
  }
  return groups.some(
    (amount, code) => amount >= ONE_OUTCOME * clusters.repeatedGroups && 2 * rows[code] < clusters.rows,
  );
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
