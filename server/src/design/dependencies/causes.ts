// From all that a table's columns determine to one cause for each column.
import { haveSameItems, isSubset, obtain } from '../../core/collections';
import { closureOf } from '../../rank/closure';
import { groupingCost } from '../../rank/effort';
import { isNearKey, REQUIRED_BITS } from '../../rank/evidence';
import { rowsWhere } from '../../rank/row-groups';
import { fitOf } from './fit';
import { clustersOf, identifies, isForeignKey, type Frame } from './frame';
import { heldBy, type Determinant } from './search';
import { evidenceFor, isSmallSample } from './support';

export interface Cause {
  lhs: number[];
  /** Every column that `lhs` determines by design. */
  rhs: number[];
  /** Those of `rhs` that no coarser left side explains. Never empty. */
  direct: number[];
  /** The evidence for its best right side. */
  bits: number;
}

interface Candidate extends Determinant {
  /** Its columns, with all that they determine. */
  closure: Set<number>;
  /** The columns for which it has evidence of its own. */
  rhs: number[];
}

/** Where dirty data has fewer rows than this in groups of one, those are taken for misspelt left sides. */
const MISSPELT_ROWS = 0.1;

/** The best come first. */
export function causesAmong(determinants: readonly Determinant[], frame: Frame): Cause[] {
  const implications = determinants.map((determinant) => ({
    lhs: determinant.lhs,
    rhs: heldBy(determinant),
  }));
  const isReference = ({ lhs }: Determinant): boolean => isForeignKey(lhs, frame);
  const silentReferences = frame.references
    .filter((lhs) => !determinants.some((other) => haveSameItems(other.lhs, lhs)))
    .map((lhs): Determinant => ({ lhs, groups: 0, dependents: new Map() }));
  const candidates = [...determinants, ...silentReferences]
    .map((determinant) => ({
      ...determinant,
      rhs: [...determinant.dependents].flatMap(([column, { bits }]) => (bits > 0 ? [column] : [])),
    }))
    .filter((candidate) => candidate.rhs.length > 0 || isReference(candidate))
    .filter(() => frame.effort.afford(implications.length * frame.attributes.length))
    .map((candidate): Candidate => ({ ...candidate, closure: closureOf(candidate.lhs, implications) }))
    .sort((a, b) => a.lhs.length - b.lhs.length || b.groups - a.groups);

  // A finer left side is judged first, since it decides which rows count for the coarser ones.
  const standing = candidates.filter(isReference);
  const oneRowEach = new Map<Candidate, Int32Array>();
  for (const candidate of candidates) {
    for (const finer of standing) {
      if (candidate.rhs.length === 0 || isSubset(finer.lhs, candidate.lhs) || !determines(finer, candidate))
        continue;
      const rows = obtain(oneRowEach, finer, () => representatives(finer, frame));
      candidate.rhs = stillSupported(candidate, rows, frame);
    }
    if (candidate.rhs.length > 0 && !standing.includes(candidate)) standing.push(candidate);
  }

  const coarsest = new Map<number, Candidate>();
  const causeOf = (column: number): Candidate =>
    obtain(coarsest, column, () =>
      coarsestOf(
        standing.filter(({ rhs }) => rhs.includes(column)),
        frame,
      ),
    );
  return standing
    .map((candidate): Cause => {
      const rhs = candidate.rhs.filter((column) => determines(candidate, causeOf(column)));
      const direct = rhs.filter((column) => causeOf(column) === candidate);
      const bits = Math.max(...direct.map((column) => candidate.dependents.get(column)!.bits));
      return { lhs: candidate.lhs, rhs, direct, bits };
    })
    .filter(({ direct }) => direct.length > 0)
    .sort((a, b) => b.bits - a.bits);
}

function determines(finer: Candidate, coarser: Candidate): boolean {
  return coarser.lhs.every((column) => finer.closure.has(column));
}

/** One row of each of the left side's groups, and those that are in none. */
function representatives({ lhs, dependents }: Candidate, frame: Frame): Int32Array {
  const { ids, firstRows, sizes, rows, repeatedRows } = clustersOf(lhs, frame);
  const isDirty = [...dependents.values()].some(({ holds, exceptions }) => holds && exceptions > 0);
  const smallest = isDirty && rows - repeatedRows < MISSPELT_ROWS * rows ? 2 : 1;
  return rowsWhere(
    frame.rows,
    (row, i) => ids[i] < 0 || (firstRows[ids[i]] === row && sizes[ids[i]] >= smallest),
  );
}

/**
 * Where `customer -> city, country` holds, a customer's many orders say no more about `city -> country`
 * than one of them does. Of two equivalent left sides, the later one has no repeated group left.
 */
function stillSupported({ lhs, rhs }: Candidate, rows: Int32Array, frame: Frame): number[] {
  if (!frame.effort.afford(groupingCost(lhs.length + rhs.length, rows.length))) return [];
  const clusters = clustersOf(lhs, frame, rows);
  if (isNearKey(clusters.sizes.length, clusters.rows) || isSmallSample(lhs, clusters, frame)) return [];
  return rhs.filter(
    (column) =>
      evidenceFor(lhs, column, fitOf(frame.attributes[column].column, clusters), frame) >= REQUIRED_BITS,
  );
}

/** The others follow from it, or are its shadows: they happen to cut the rows along the same lines, only finer. */
function coarsestOf(rivals: readonly Candidate[], frame: Frame): Candidate {
  const isImplied = (one: Candidate): boolean =>
    rivals.some((other) => determines(one, other) && !determines(other, one));
  // A further column, or one that is no identifier, must halve the groups to be worth it.
  const cost = ({ lhs, groups }: Candidate): number =>
    groups * 2 ** (lhs.length + Number(!identifies(lhs, frame)));
  return rivals.filter((one) => !isImplied(one)).reduce((best, one) => (cost(one) < cost(best) ? one : best));
}
