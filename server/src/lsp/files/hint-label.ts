import type { Profile, StepProfile, StepSide } from '../../core/profile';
import { count } from '../../core/words';
import { hasCardinality, isFilter, SEPARATOR, stepLabel } from '../../report/wording';

/** "1:N · 7 of 2,240 rows after WHERE · repeats Invoice · drops 3" */
export function hintLabel(profile: Profile, step: StepProfile, isFiltered: boolean): string | undefined {
  const { left, right, kind } = step;
  const leftName = nameOf(profile, left) ?? 'earlier rows';
  if (profile.schemaOnly) {
    const declared = step.declaredCardinality ?? step.cardinality;
    if (isFilter(step)) return undefined;
    return declared.endsWith('1') ? declared : `${declared}${SEPARATOR}may repeat ${leftName}`;
  }
  if (isFilter(step) || step.rows === 0) return stepLabel(step);

  const loss = (side: StepSide): string => {
    const name = side === right && nameOf(profile, side);
    return `drops ${count(side.unmatched)}${name ? ` of ${name}` : ''}`;
  };
  // A lookup table's unused rows are no loss.
  const isLookup = left.mostMatches <= 1;
  return [
    hasCardinality(step) && step.cardinality,
    rowsLabel(step.rows, isFiltered, profile.filteredRows),
    !isLookup && `repeats ${leftName}`,
    left.unmatched > 0 && kind !== 'left' && kind !== 'full' && loss(left),
    right.unmatched > 0 && !isLookup && kind === 'inner' && loss(right),
  ]
    .filter(Boolean)
    .join(SEPARATOR);
}

function rowsLabel(rows: number, isFiltered: boolean, passing: number | undefined): string {
  const all = count(rows, 'row');
  if (!isFiltered || passing === rows) return all;
  if (passing === undefined) return `${all} before WHERE`;
  return `${count(passing)} of ${all} after WHERE`;
}

function nameOf({ sources }: Profile, side: StepSide): string | undefined {
  if (side.sources.length !== 1) return undefined;
  const { table, alias } = sources[side.sources[0]];
  const isTwice = sources.filter((source) => source.table === table).length > 1;
  return table === undefined || isTwice ? alias : table;
}
