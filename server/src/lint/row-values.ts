import { listed } from '../core/words';
import type { JoinRow, JoinView } from '../profile/data';
import type { SourceColumn } from '../sql/blocks';
import { columnLabel, valueLabel } from '../sql/labels';

/** A column's value in a row of the join. */
export function valueIn(row: JoinRow, column: SourceColumn, view: JoinView): string {
  const sourceRow = row[column.source.index];
  return valueLabel(sourceRow < 0 ? null : view.table(column.source).columns[column.index].cell(sourceRow));
}

/** " where a.x is '1' and b.y is NULL"; empty without columns. */
export function whereValues(row: JoinRow, columns: readonly SourceColumn[], view: JoinView): string {
  const values = columns.map((column) => `${columnLabel(column)} is ${valueIn(row, column, view)}`);
  return values.length > 0 ? ` where ${listed(values)}` : '';
}
