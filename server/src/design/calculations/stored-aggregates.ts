// Columns that hold a count or a sum of the rows that refer to their own.
import { obtain } from '../../core/collections';
import { histogram, sequence } from '../../fd/codes';
import type { Pairing } from '../../rank/links';
import { rowsWhere } from '../../rank/row-groups';
import type { Formula, Hop } from '../analysis';
import { compareColumn, isClose, toleranceOf, type Comparison } from './comparison';
import { DISCOUNTED_PRODUCT, forEachChoice, ITSELF, PRODUCT } from './formulas';
import { numberColumns, type NumberColumn } from './numbers';

export interface Aggregation extends Comparison {
  column: number;
  reference: Hop;
  /** Absent for a count. */
  summand?: Formula;
}

interface Term {
  summand?: Formula;
  at(childRow: number): number;
}

const MOST_DRIFT = 0.1;
/** With one child each, a sum cannot be told from a copy. */
const FAMILIES = 5;
const PROBED_FAMILIES = 8;
const SUMMANDS = [
  { shape: ITSELF, mostColumns: 300 },
  { shape: PRODUCT, mostColumns: 16 },
  { shape: DISCOUNTED_PRODUCT, mostColumns: 8 },
];

const aggregationsByPairing = new WeakMap<Pairing, Omit<Aggregation, 'reference'>[]>();

/** At most one for each of the parent's columns: the plainest of those with the fewest exceptions. */
export function aggregatesAlong(reference: Hop, pairing: Pairing): Aggregation[] {
  const found = obtain(aggregationsByPairing, pairing, () => findAggregates(pairing));
  return found.map((aggregation) => ({ ...aggregation, reference }));
}

function findAggregates(pairing: Pairing): Omit<Aggregation, 'reference'>[] {
  const { parent } = pairing;
  const targets = numberColumns(parent.table, parent.encoded);
  if (targets.length === 0) return [];
  const parentRows = pairing.parentRows();
  const children = histogram({ codes: parentRows, size: parent.encoded.rows });
  const probes = probedFamilies(parentRows, children);
  if (probes.size < FAMILIES) return [];

  const best = new Map<NumberColumn, Omit<Aggregation, 'reference'>>();
  for (const term of termsOf(pairing)) {
    const probed = [...probes].map(([row, members]) => [
      row,
      members.reduce((sum, one) => sum + (term.at(one) || 0), 0),
    ]);
    let sums: Float64Array | undefined;
    for (const target of targets) {
      const hits = probed.filter(([row, sum]) => isClose(target.at(row), sum, toleranceOf(target)));
      const known = probed.filter(([row]) => !Number.isNaN(target.at(row)));
      if (
        2 * hits.length <= known.length ||
        hits.every(([, sum]) => sum === 0) ||
        best.get(target)?.exceptions === 0
      )
        continue;
      sums ??= histogram(
        { codes: parentRows, size: children.length },
        Float64Array.from(parentRows, (_, row) => term.at(row) || 0),
      );
      const comparison = compareColumn(target, children.length, (row) => sums![row], MOST_DRIFT);
      if (!comparison || comparison.exceptions >= (best.get(target)?.exceptions ?? Infinity)) continue;
      best.set(target, { ...comparison, column: target.position, summand: term.summand });
    }
  }
  return [...best.values()];
}

/** Some parent rows with several children, each with the rows of those. */
function probedFamilies(parentRows: Int32Array, children: Float64Array): Map<number, number[]> {
  const families = rowsWhere(sequence(children.length), (row) => children[row] > 1);
  const stride = Math.max(1, Math.floor(families.length / PROBED_FAMILIES));
  const chosen = [...rowsWhere(families, (_, i) => i % stride === 0).subarray(0, PROBED_FAMILIES)];
  const probes = new Map(chosen.map((row): [number, number[]] => [row, []]));
  parentRows.forEach((parentRow, row) => probes.get(parentRow)?.push(row));
  return probes;
}

function termsOf({ child }: Pairing): Term[] {
  const columns = numberColumns(child.table, child.encoded).filter(
    ({ position }) => !child.key.includes(position),
  );
  const terms: Term[] = [{ at: () => 1 }];
  for (const { shape, mostColumns } of SUMMANDS) {
    forEachChoice(shape, Math.min(columns.length, mostColumns), (...choice) => {
      const [a, b, c] = choice.map((at) => columns[at]);
      terms.push({
        summand: shape.build({ column: a.position }, { column: b.position }, { column: c.position }),
        at: (row) => shape.apply(a.at(row), b.at(row), c.at(row)),
      });
    });
  }
  return terms;
}
