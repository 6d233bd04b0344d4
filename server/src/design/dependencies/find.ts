// The dependencies of one table that are worth a finding.
import type { Budget } from '../../core/budget';
import type { TableInfo } from '../../core/catalog';
import { obtain } from '../../core/collections';
import type { EncodedTable } from '../../db/database';
import { Effort } from '../../rank/effort';
import { distinctRows } from '../../rank/row-groups';
import { candidateKeys } from '../candidate-keys';
import { causesAmong, type Cause } from './causes';
import { frameOf } from './frame';
import { PAIRED_COLUMNS, searchTable, type Determinant } from './search';

export interface Dependencies {
  causes: Cause[];
  /** All that came close to holding, with or without evidence. */
  tried: Determinant[];
  /** What the search left out. */
  gaps: string[];
}

/** About a second, and enough for most tables of a million rows. */
const SEARCH_EFFORT = 200_000_000;

const dependenciesByTable = new WeakMap<EncodedTable, Dependencies>();

export function dependenciesOf(table: TableInfo, encoded: EncodedTable, budget: Budget): Dependencies {
  return obtain(dependenciesByTable, encoded, () =>
    dependenciesIn(distinctRows(encoded), table, encoded, budget),
  );
}

export function dependenciesIn(
  rows: Int32Array,
  table: TableInfo,
  encoded: EncodedTable,
  budget: Budget,
): Dependencies {
  const frame = frameOf(table, encoded, rows, new Effort(SEARCH_EFFORT, budget));
  const keys = candidateKeys(table, encoded).map(({ columns }) => columns);
  const { determinants, tried, allPairs } = searchTable(frame, keys);
  const causes = causesAmong(determinants, { ...frame, effort: frame.effort.sibling() });
  const gaps = [
    ...(allPairs ? [] : [`left sides of two columns were formed from ${PAIRED_COLUMNS} of its columns`]),
    ...(frame.effort.exhausted ? ['it has too many candidates for dependencies to try them all'] : []),
  ];
  return { causes, tried, gaps };
}
