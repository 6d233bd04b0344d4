// A bounded search of one table for the dependencies that could become hints. Unlike a profile, it
// passes over rows whose left side is NULL.
import type { TableInfo } from '../core/catalog';
import { isSubset } from '../core/collections';
import type { EncodedTable } from '../db/database';
import { positionsIn } from '../sql/names';
import {
  attributesOf,
  canDepend,
  canDetermine,
  determinantRank,
  isCalendarPart,
  isMoment,
} from '../rank/attributes';
import type { Implication } from '../rank/closure';
import { groupingCost, type Effort } from '../rank/effort';
import { isNearKey } from '../rank/evidence';
import { selectSupported, type Supported } from '../rank/supported';
import { agreeOn, groupRows } from '../rank/row-groups';

/** Pairs are formed from this many columns, those that look most like keys. */
export const PAIRED_COLUMNS = 40;
/** Every part of a key is tried as a left side, for keys of up to this many columns. */
const LONGEST_SPLIT_KEY = 6;
/** Most candidates fail within the first rows, so they are tried on these many before all of them. */
const TRIAL_ROWS = [256, 4096];

export interface Search {
  table: TableInfo;
  encoded: EncodedTable;
  /** Distinct rows of the table. */
  rows: Int32Array;
  keys: readonly number[][];
  effort: Effort;
}

export function searchTable(search: Search): { supported: Supported[]; allPairs: boolean } {
  const { table, encoded, rows, keys, effort } = search;
  const attributes = attributesOf(table, encoded);
  const positions = [...attributes.keys()];
  const ranks = attributes.map(determinantRank);
  const dependents = positions.filter((position) => canDepend(attributes[position]));
  const determinants = positions
    .filter((position) => canDetermine(attributes[position]))
    .sort((a, b) => ranks[a] - ranks[b]);
  const references = table.foreignKeys.map((key) => positionsIn(table, key.columns));

  const paired = determinants.slice(0, PAIRED_COLUMNS);
  const leftSides = [
    ...determinants.map((position) => [position]),
    ...[...references, ...keys.flatMap(partsOf)].filter((columns) => columns.length > 1),
    ...paired.flatMap((second, i) => paired.slice(0, i).map((first) => [first, second])),
  ];
  const holding = minimalDependencies(leftSides, dependents, search);

  for (const moment of positions.filter((one) => !determinants.includes(one) && isMoment(attributes[one]))) {
    const parts = dependents.filter((one) => isCalendarPart(attributes[one], attributes[moment]));
    const rhs = determinedBy([moment], parts, search);
    if (rhs.length > 0) holding.push({ lhs: [moment], rhs });
  }

  const frame = {
    rows,
    column: (position: number) => encoded.columns[position],
    rank: (position: number) => ranks[position],
    width: attributes.length,
    references,
    given: [],
  };
  return {
    supported: selectSupported(holding, frame, effort.sibling()),
    allPairs: paired.length === determinants.length,
  };
}

/** What each left side determines among the dependents, less what a part of it already does. */
function minimalDependencies(leftSides: number[][], dependents: number[], search: Search): Implication[] {
  const sorted = leftSides.map((lhs) => lhs.toSorted((a, b) => a - b));
  const distinct = [...new Map(sorted.map((lhs) => [lhs.join(), lhs])).values()];
  const holding: Implication[] = [];
  for (const lhs of distinct.sort((a, b) => a.length - b.length)) {
    const known = new Set(holding.flatMap((shorter) => (isSubset(shorter.lhs, lhs) ? shorter.rhs : [])));
    if (lhs.some((column) => known.has(column))) continue;
    const open = dependents.filter((column) => !known.has(column) && !lhs.includes(column));
    const rhs = determinedBy(lhs, open, search);
    if (rhs.length > 0) holding.push({ lhs, rhs });
  }
  return holding;
}

/** Every subset of the key but the whole. */
function partsOf(key: readonly number[]): number[][] {
  if (key.length > LONGEST_SPLIT_KEY) return [];
  return Array.from({ length: 2 ** key.length - 1 }, (_, mask) => key.filter((_, i) => mask & (1 << i)));
}

function determinedBy(lhs: number[], candidates: number[], { encoded, rows, effort }: Search): number[] {
  const columns = lhs.map((position) => encoded.columns[position]);
  let rhs = candidates;
  for (const length of [...TRIAL_ROWS.filter((trial) => 2 * trial < rows.length), rows.length]) {
    if (rhs.length === 0 || !effort.afford(groupingCost(lhs.length, length))) return [];
    const tried = rows.subarray(0, length);
    const groups = groupRows(columns, tried);
    if (length === rows.length && isNearKey(groups.sizes.length, groups.rows)) return [];
    rhs = rhs.filter((position) => agreeOn(encoded.columns[position].codes, groups, tried));
    if (!effort.afford(rhs.length * length)) return [];
  }
  return rhs;
}
