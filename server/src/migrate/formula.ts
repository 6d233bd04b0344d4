// A calculation as the expression of a generated column.
import type { Dialect, TableInfo } from '../core/catalog';
import { isNumeric } from '../core/tables';
import type { DerivedColumn } from '../design/analysis';
import { columnsOf, writeFormula } from '../design/calculations/formulas';
import type { Generation } from './plan';
import { identical, written } from './sql-text';

export function generationOf(
  table: TableInfo,
  { column, formula, decimals }: DerivedColumn,
  dialect: Dialect,
): Generation {
  const nameOf = (input: number): string => written(table.columns[input].name, dialect);
  const text = writeFormula(formula, nameOf, dialect === 'sqlite' ? ' * 1.0 / ' : ' / ');
  const expression = decimals === undefined ? text : `ROUND(${text}, ${decimals})`;
  return { table, column, inputs: [...new Set(columnsOf(formula))], expression };
}

/** True in a row whose stored value the generated column would give. */
export function generatesStoredValue(
  { table, column, inputs, expression }: Generation,
  dialect: Dialect,
): string {
  const info = table.columns[column];
  const name = written(info.name, dialect);
  // The column's type converts the result, so 6 will do for 6.0.
  if (isNumeric(info)) return `${name} ${dialect === 'sqlite' ? 'IS' : '<=>'} (${expression})`;
  return identical(
    { sql: name, column: info },
    { sql: `(${expression})`, column: table.columns[inputs[0]] },
    dialect,
  );
}
