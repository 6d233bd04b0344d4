// The figures of a dependency, over all the rows of its table.
import { obtain } from '../../core/collections';
import type { Cell } from '../../core/profile';
import type { EncodedColumn, EncodedTable } from '../../db/database';
import { sequence } from '../../fd/codes';
import { withoutBlanks } from '../../rank/blanks';
import { clusterRows, fitOf, type Clusters, type Fit } from './fit';

export interface DependencyCounts {
  /** The rows with a left side. */
  rows: number;
  /** Values of the left side that several rows share. */
  repeatedGroups: number;
  /** The right columns that have exceptions. */
  near: number[];
  /** The rows that differ from their group in one of those. */
  exceptions: number;
  /** The filled cells on the right that repeat an earlier row of their group. */
  repeatedCells: number;
  example?: Disagreement;
}

/** A group's usual value in some column, and another that a row of it has. */
export interface Disagreement {
  key: Cell[];
  column: number;
  usual: Cell;
  usualRows: number;
  other: Cell;
}

const countsByTable = new WeakMap<EncodedTable, Map<string, DependencyCounts>>();

export function countDependency(lhs: number[], rhs: number[], encoded: EncodedTable): DependencyCounts {
  const known = obtain(countsByTable, encoded, () => new Map());
  return obtain(known, `${lhs.join()} ${rhs.join()}`, () => measure(lhs, rhs, encoded));
}

function measure(lhs: number[], rhs: number[], { columns, rows }: EncodedTable): DependencyCounts {
  const clusters = clusterRows(
    lhs.map((position) => withoutBlanks(columns[position])),
    sequence(rows),
  );
  const counts: DependencyCounts = {
    rows: clusters.rows,
    repeatedGroups: clusters.repeatedGroups,
    near: [],
    exceptions: 0,
    repeatedCells: 0,
  };
  const isException = new Uint8Array(rows);
  for (const position of rhs) {
    const column = columns[position];
    const fit = fitOf(column, clusters);
    const { codes } = withoutBlanks(column);
    fit.usual.sizes.forEach((size, group) => {
      if (codes[fit.usual.firstRows[group]] !== 0) counts.repeatedCells += size - 1;
    });
    if (fit.exceptions === 0) continue;

    counts.near.push(position);
    const row = markExceptions(column, fit, clusters, isException);
    const group = clusters.ids[row];
    counts.example ??= {
      key: lhs.map((left) => columns[left].cell(row)),
      column: position,
      usual: column.cell(fit.usual.firstRows[group]),
      usualRows: fit.usual.sizes[group],
      other: column.cell(row),
    };
  }
  counts.exceptions = isException.reduce((sum, flag) => sum + flag, 0);
  return counts;
}

/** Returns the exception that the most rows contradict. */
function markExceptions(
  { codes }: EncodedColumn,
  { usual }: Fit,
  { ids }: Clusters,
  marks: Uint8Array,
): number {
  let clearest = -1;
  for (let row = 0; row < ids.length; row++) {
    if (ids[row] < 0 || codes[row] === codes[usual.firstRows[ids[row]]]) continue;
    marks[row] = 1;
    if (clearest < 0 || usual.sizes[ids[row]] > usual.sizes[ids[clearest]]) clearest = row;
  }
  return clearest;
}
