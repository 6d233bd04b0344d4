// Dependencies that only the rows which a join drops break.
import type { Budget } from '../../core/budget';
import type { TableInfo } from '../../core/catalog';
import type { EncodedTable } from '../../db/database';
import { withoutBlanks } from '../../rank/blanks';
import { agreeOn, distinctRows, groupRows, rowsWhere } from '../../rank/row-groups';
import { countDependency, type DependencyCounts } from './count';
import { dependenciesIn, dependenciesOf } from './find';
import type { Determinant } from './search';

export interface HiddenViolation extends DependencyCounts {
  lhs: number[];
  rhs: number[];
}

export function hiddenViolations(
  table: TableInfo,
  encoded: EncodedTable,
  isKept: (row: number) => boolean,
  budget: Budget,
): HiddenViolation[] {
  const { tried } = dependenciesOf(table, encoded, budget);
  const all = distinctRows(encoded);
  const kept = rowsWhere(all, isKept);
  const mended = ({ lhs, dependents }: Determinant): number[] => {
    const near = [...dependents].filter(([, { exceptions }]) => exceptions > 0).map(([column]) => column);
    if (near.length === 0 || kept.length === all.length) return [];
    const groups = groupRows(
      lhs.map((position) => withoutBlanks(encoded.columns[position])),
      kept,
    );
    return near.filter((column) => agreeOn(encoded.columns[column].codes, groups, kept));
  };
  const suspects = new Map(tried.map((determinant) => [determinant.lhs.join(), mended(determinant)]));
  if ([...suspects.values()].every((columns) => columns.length === 0)) return [];

  return dependenciesIn(kept, table, encoded, budget).causes.flatMap(({ lhs, direct }) => {
    const rhs = direct.filter((column) => suspects.get(lhs.join())?.includes(column));
    return rhs.length > 0 ? [{ lhs, rhs, ...countDependency(lhs, rhs, encoded) }] : [];
  });
}
