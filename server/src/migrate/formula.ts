// A calculation as the expression of a generated column.
import type { Dialect, TableInfo } from '../core/catalog';
import { isNumeric } from '../core/tables';
import type { DerivedColumn, Formula } from '../design/analysis';
import type { Generation } from './plan';
import { identical, written } from './sql-text';

const BINDING = { '+': 1, '-': 1, '*': 2, '/': 2 };

export function generationOf(
  table: TableInfo,
  { column, formula, decimals }: DerivedColumn,
  dialect: Dialect,
): Generation {
  const inputs = new Set<number>();
  const print = (part: Formula, binding: number): string => {
    if ('constant' in part) return part.constant < 0 ? `(${part.constant})` : `${part.constant}`;
    if ('column' in part) {
      inputs.add(part.column);
      return written(table.columns[part.column].name, dialect);
    }
    const own = BINDING[part.operator];
    // SQLite would divide two integers without a fraction.
    const operator = part.operator === '/' && dialect === 'sqlite' ? '* 1.0 /' : part.operator;
    const text = `${print(part.left, own)} ${operator} ${print(part.right, own + 1)}`;
    return own < binding ? `(${text})` : text;
  };
  const text = print(formula, 0);
  const expression = decimals === undefined ? text : `ROUND(${text}, ${decimals})`;
  return { table, column, inputs: [...inputs], expression };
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
