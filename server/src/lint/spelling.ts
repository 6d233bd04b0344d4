// The half of key-mismatch that compares what `=` matches across two types with what a reader would match.
import type { Catalog } from '../core/catalog';
import { count } from '../core/words';
import type { JoinView } from '../profile/data';
import { printColumn } from '../profile/plan-sql';
import type { SourceColumn } from '../sql/blocks';
import { columnLabel, valueLabel } from '../sql/labels';
import { columnItems, selectFrom, selectUnmatched } from './evidence-sql';
import { originOf } from './keys';

export interface Surprise {
  fact: string;
  evidenceSql: string;
}

/** `view` is the join of the two columns' sources on `left = right`. */
export function surprisingMatch(
  left: SourceColumn,
  right: SourceColumn,
  view: JoinView,
  catalog: Catalog,
): Surprise | undefined {
  const familyOf = (column: SourceColumn): string | undefined => originOf(column, catalog)?.column.family;
  const hasFractions = [left, right].some((column) => ['decimal', 'float'].includes(familyOf(column) ?? ''));
  const [own, other] = familyOf(right) === 'text' ? [right, left] : [left, right];
  const spellings = spellingsOf(own, view, hasFractions);
  const others = new Set(spellingsOf(other, view, hasFractions));
  const matches = view.repetitions(own.source);
  const summary = (rows: number[]): string => {
    const example = valueLabel(view.table(own.source).columns[own.index].cell(rows[0]));
    return `${count(rows.length, 'row')} of ${columnLabel(own)}, such as ${example}`;
  };

  const missed = rowsWith(spellings, (spelling, row) => matches[row] === 0 && others.has(spelling));
  if (missed.length > 0) {
    return {
      fact: `values that look the same do not match: ${summary(missed)}`,
      evidenceSql: selectUnmatched(view.plan.steps[0], own === left ? 'left' : 'right', catalog),
    };
  }
  const converted = rowsWith(spellings, (spelling, row) => matches[row] > 0 && !others.has(spelling));
  if (converted.length === 0 || familyOf(own) !== 'text') return undefined;
  const [text, number] = [own, other].map((column) => printColumn(column, catalog));
  const differs =
    catalog.syntax.dialect === 'mysql'
      ? `CAST(${text} AS BINARY) <> CAST(${number} AS BINARY)`
      : `${text} <> CAST(${number} AS TEXT)`;
  return {
    fact: `texts match numbers that are written differently: ${summary(converted)}`,
    evidenceSql: selectFrom(view.plan, columnItems([left, right], catalog), catalog, differs),
  };
}

/** How each row's value reads. Where one side has fractions, 2.50 and 2.5 read the same. */
function spellingsOf(column: SourceColumn, view: JoinView, hasFractions: boolean): (string | null)[] {
  const table = view.table(column.source);
  const encoded = table.columns[column.index];
  const byValue = new Array<string | null>(encoded.valueCount);
  const spell = (cell: string | null): string | null =>
    hasFractions && cell ? cell.replace(/^(-?\d+)\.(\d*?)0*$/, '$1.$2').replace(/\.$/, '') : cell;
  return Array.from(encoded.values, (value, row) => (byValue[value] ??= spell(encoded.cell(row))));
}

function rowsWith(spellings: (string | null)[], test: (spelling: string, row: number) => boolean): number[] {
  return spellings.flatMap((spelling, row) => (spelling !== null && test(spelling, row) ? [row] : []));
}
