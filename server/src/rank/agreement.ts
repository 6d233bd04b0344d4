// Whether a child's column agrees with a parent's too well for chance or mere correlation.
import type { Cell } from '../core/profile';
import { isCut } from '../db/cells';
import type { EncodedColumn } from '../db/database';
import { distinctRows } from './row-groups';
import { agreementBits, REQUIRED_BITS, REQUIRED_GROUPS } from './evidence';
import type { Pairing } from './links';

export interface Pair {
  copy: EncodedColumn;
  original: EncodedColumn;
  /** Whether their names sound alike. */
  alike: boolean;
  /** Whether two of their cells show the same value. */
  same(copy: Cell, original: Cell): boolean;
}

export interface Agreement {
  /** Joined child rows in which either is not NULL. */
  rows: number;
  /** Those of them in which the two differ. A copy with any has drifted. */
  exceptions: number;
  /** The parent rows whose value is repeated. */
  parents: number;
  /** The copy and the original in the first exception. */
  example?: Cell[];
}

/** A drifted copy differs in at most this share of its rows. */
const MOST_DRIFT = 0.2;
/** Near agreement on fewer values than this may be a mere correlation: it needs like names and less drift. */
const MANY_VALUES = 20;
const MOST_DRIFT_OF_FEW_VALUES = 0.1;
/** A drifted copy also differs at most this often, relative to unrelated columns with the same values. */
const MOST_DRIFT_OF_CHANCE = 0.25;
/** It takes this many parents with several children to tell that the parent sums them up. */
const FAMILIES_OF_A_SUMMARY = 5;

/** Undefined unless the pair is a copy. `candidates` is the number of pairs that it was chosen from. */
export function judgeAgreement(pairing: Pairing, pair: Pair, candidates: number): Agreement | undefined {
  const comparison = compare(pairing, pair);
  if (!comparison) return undefined;
  const { rows, exceptions, example, repeats } = comparison;

  const { values, valueCount } = pair.original;
  const shares = new Float64Array(valueCount);
  const total = repeats.reduce((sum, amount) => sum + amount, 0);
  for (let row = 0; row < repeats.length; row++) shares[values[row]] += repeats[row] / total;
  let bits = 0;
  let parents = 0;
  for (let row = 0; row < repeats.length; row++) {
    if (repeats[row] === 0) continue;
    bits += agreementBits(repeats[row], shares[values[row]]);
    parents++;
  }

  if (exceptions > 0) bits *= worthDespiteDrift(pairing, pair, comparison, shares);
  const allowance = pair.alike ? 0 : Math.log2(candidates);
  const isCopy = parents >= REQUIRED_GROUPS && bits - allowance >= REQUIRED_BITS;
  return isCopy ? { rows, exceptions, parents, example } : undefined;
}

/** The share of the evidence that is left once the exceptions are allowed for. */
function worthDespiteDrift(
  pairing: Pairing,
  pair: Pair,
  comparison: Comparison,
  shares: Float64Array,
): number {
  // Most people share their manager's department, and that is no copy.
  if (pairing.child.table === pairing.parent.table || isSummary(comparison)) return 0;
  const drift = comparison.exceptions / comparison.rows;
  const values = shares.reduce((sum, share) => sum + Number(share > 0), 0);
  if (values < MANY_VALUES && (!pair.alike || drift > MOST_DRIFT_OF_FEW_VALUES)) return 0;
  const relative = drift / (1 - shares.reduce((sum, share) => sum + share ** 2, 0));
  return relative >= 0 && relative <= MOST_DRIFT_OF_CHANCE ? 1 - 2 * relative : 0;
}

/** An order's total equals its item's only while there is one item. Such a parent sums its children up. */
function isSummary({ repeats, differences }: Comparison): boolean {
  let families = 0;
  let split = 0;
  for (let row = 0; row < repeats.length; row++) {
    if (repeats[row] + differences[row] < 2) continue;
    families++;
    if (repeats[row] < 2) split++;
  }
  return families >= FAMILIES_OF_A_SUMMARY && split > families / 2;
}

interface Comparison extends Omit<Agreement, 'parents'> {
  /** For each parent row, the distinct child rows that repeat its value. */
  repeats: Int32Array;
  /** For each parent row, the child rows that do not. */
  differences: Int32Array;
}

/** Undefined when too many rows differ, or when values are too long to be compared in full. */
function compare(pairing: Pairing, pair: Pair): Comparison | undefined {
  const parentRows = pairing.parentRows();
  const [copies, originals] = [pair.copy.values, pair.original.values];
  // Reading a cell is slow, so each value of the copy remembers the original that it equals.
  const equalOriginal = new Int32Array(pair.copy.valueCount).fill(-1);
  const [repeats, differences] = [new Int32Array(originals.length), new Int32Array(originals.length)];
  const result: Comparison = { rows: 0, exceptions: 0, repeats, differences };
  for (let row = 0; row < parentRows.length; row++) {
    const parentRow = parentRows[row];
    if (parentRow < 0 || (copies[row] === 0 && originals[parentRow] === 0)) continue;
    result.rows++;
    if (equalOriginal[copies[row]] === originals[parentRow]) continue;
    const [copy, original] = [pair.copy.cell(row), pair.original.cell(parentRow)];
    if (pair.same(copy, original)) {
      if (isCut(copy ?? '')) return undefined;
      equalOriginal[copies[row]] = originals[parentRow];
    } else {
      result.example ??= [copy, original];
      differences[parentRow]++;
      if (++result.exceptions > MOST_DRIFT * parentRows.length) return undefined;
    }
  }
  if (result.exceptions > MOST_DRIFT * result.rows) return undefined;

  for (const row of distinctRows(pairing.child.encoded)) {
    const parentRow = parentRows[row];
    if (parentRow >= 0 && equalOriginal[copies[row]] === originals[parentRow]) repeats[parentRow]++;
  }
  return result;
}
