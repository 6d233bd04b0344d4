// Columns that repeat a column of the row they refer to.
import { isNumeric, isPrimaryKey } from '../core/tables';
import type { Cell } from '../core/profile';
import { Ties } from '../core/ties';
import { sequence } from '../fd/codes';
import type { JoinView } from '../profile/data';
import type { SourceColumn } from '../sql/blocks';
import { equalitiesIn } from '../sql/conditions';
import { soundAlike, soundsLikeEditStamp } from './name-hints';
import { groupRows } from './row-groups';
import { judgeAgreement, type Agreement, type Pair } from './agreement';
import { spreadFilledRows } from './attributes';
import type { Effort } from './effort';
import { pairingOf, type Edge, type Pairing } from './links';

export interface Copy extends Agreement {
  /** A position among the child's columns. */
  copy: number;
  /** A position among the parent's columns. */
  original: number;
}

const LARGE_TABLE = 100_000;
const SIBLING_ROWS = 4096;
const SCREENED_ROWS = 24;
/** Showing a cell costs about as much as visiting this many codes. */
const CELL_COST = 25;
/** Unrelated columns are told apart after this many rows. */
const LOSING_STREAK = 6;

/** The copies along an edge of a join. */
export function findCopies(edge: Edge, effort: Effort): Copy[] {
  const { view, child, parent } = edge;
  const equated = equatedColumns(view);
  return copiesIn(pairingOf(edge), effort, (copy, original) =>
    equated.areTied(child.source.columns[copy], parent.source.columns[original]),
  );
}

/** At most one for each of the child's columns, in their order. */
export function copiesIn(
  pairing: Pairing,
  effort: Effort,
  isExcluded?: (copy: number, original: number) => boolean,
): Copy[] {
  const { encoded } = pairing.child;
  const originals = candidateColumns(pairing, 'parent');
  const chosenFrom = candidateColumns(pairing, 'child');
  const copies = sharedBySiblings(pairing, chosenFrom);
  if (originals.length === 0 || copies.length === 0) return [];
  if (!effort.afford(encoded.rows)) return [];

  const parentRows = pairing.parentRows();
  return copies.flatMap((copy) => {
    if (!effort.afford(2 * CELL_COST * LOSING_STREAK * originals.length)) return [];
    const sample = sampleOf(encoded.columns[copy].codes, parentRows);

    const found = originals.flatMap((original) => {
      if (isExcluded?.(copy, original)) return [];
      const pair = pairOf(pairing, copy, original);
      if (!mostlyAgree(pair, sample, parentRows)) return [];
      if (!effort.afford(2 * parentRows.length + 2 * CELL_COST * pair.copy.valueCount)) return [];
      const agreement = judgeAgreement(pairing, pair, chosenFrom.length * originals.length);
      return agreement ? [{ original, agreement, alike: pair.alike }] : [];
    });
    const [best] = found.sort(
      (a, b) => a.agreement.exceptions - b.agreement.exceptions || Number(b.alike) - Number(a.alike),
    );
    return best ? [{ copy, original: best.original, ...best.agreement }] : [];
  });
}

export function hasDrifted({ exceptions }: Copy): boolean {
  return exceptions > 0;
}

/** The join's conditions make these equal, so their agreeing says nothing. */
function equatedColumns({ plan }: JoinView): Ties<SourceColumn> {
  const equated = new Ties<SourceColumn>();
  for (const { left, right } of equalitiesIn(plan.steps.flatMap((step) => step.conditions))) {
    equated.tie(left, right);
  }
  return equated;
}

function candidateColumns(pairing: Pairing, side: 'child' | 'parent'): number[] {
  const { table, key } = pairing[side];
  // Two tables that were filled in step have equal row numbers, though neither is a copy.
  const isOwnKey = (name: string): boolean => side === 'child' && isPrimaryKey(table, [name]);
  return table.columns.flatMap(({ name }, index) =>
    key.includes(index) || isOwnKey(name) || soundsLikeEditStamp(name) ? [] : [index],
  );
}

/** Children of one parent mostly agree on a copy. On a large table that can spare pairing up its rows. */
function sharedBySiblings({ child }: Pairing, candidates: number[]): number[] {
  const { rows, columns } = child.encoded;
  if (rows < LARGE_TABLE) return candidates;
  const sample = sequence(SIBLING_ROWS).map((row) => row + (rows >> 1));
  const { ids, firstRows } = groupRows(
    child.key.map((position) => columns[position]),
    sample,
  );
  const siblings = [...sample.keys()].filter((i) => ids[i] >= 0 && firstRows[ids[i]] !== sample[i]);
  if (siblings.length < SIBLING_ROWS / 10) return candidates;
  return candidates.filter((position) => {
    const { codes } = columns[position];
    return (
      siblings.filter((i) => codes[sample[i]] === codes[firstRows[ids[i]]]).length > siblings.length / 10
    );
  });
}

function sampleOf(codes: Int32Array, parentRows: Int32Array): number[] {
  const sample = spreadFilledRows(codes, SCREENED_ROWS).filter((row) => parentRows[row] >= 0);
  if (sample.length >= SCREENED_ROWS / 2) return sample;
  const joined = codes.map((code, row) => (parentRows[row] < 0 ? 0 : code));
  return spreadFilledRows(joined, SCREENED_ROWS);
}

function pairOf({ child, parent }: Pairing, copyIndex: number, originalIndex: number): Pair {
  const copy = child.encoded.columns[copyIndex];
  const original = parent.encoded.columns[originalIndex];
  const infos = [child.table.columns[copyIndex], parent.table.columns[originalIndex]];
  const numbers = infos.every(isNumeric);
  return {
    copy,
    original,
    get alike() {
      return soundAlike(infos[0].name, infos[1].name);
    },
    same: (a, b) => a === b || (numbers && withoutTrailingZeros(a) === withoutTrailingZeros(b)),
  };
}

/** 1.50 and 1.5 are one number. */
function withoutTrailingZeros(cell: Cell): Cell {
  return cell?.replace(/^(-?\d+)(?:\.0+|(\.\d*[1-9])0+)$/, '$1$2') ?? null;
}

function mostlyAgree(pair: Pair, sample: readonly number[], parentRows: Int32Array): boolean {
  let lead = 0;
  for (const row of sample) {
    lead += pair.same(pair.copy.cell(row), pair.original.cell(parentRows[row])) ? 1 : -1;
    if (lead <= -LOSING_STREAK) return false;
  }
  return lead > 0;
}
