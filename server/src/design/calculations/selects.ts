// The SELECTs that set a stored number beside its calculation.
import { quoteTable } from '../../core/quote';
import { isNumeric } from '../../core/tables';
import { areFilled, differ, identityOf, keysMatch, quotedColumns, type Selectable } from '../selects';
import { RELATIVE_ERROR } from './comparison';
import type { Derivation } from './derived-columns';
import { columnsOf, writeFormula } from './formulas';
import type { Aggregation } from './stored-aggregates';

const REAL_DIVISION = ' * 1.0 / ';

/** `compared` holds for the rows that are compared at all. */
export function derivationTerms(
  on: Selectable,
  { column, formula, tolerance }: Derivation,
): { result: string; compared: string; differs: string } {
  const { table, dialect } = on;
  const nameOf = (position: number): string => quotedColumns(table, [position], dialect)[0];
  const result = writeFormula(formula, nameOf, REAL_DIVISION);
  if ('column' in formula) {
    const numbers = [column, formula.column].every((position) => isNumeric(table.columns[position]));
    const compared = `COALESCE(${nameOf(column)}, ${result}) IS NOT NULL`;
    return { result, compared, differs: differ(nameOf(column), result, numbers, dialect) };
  }
  return {
    result,
    compared: areFilled(on, [column, ...columnsOf(formula)]),
    differs: isFar(nameOf(column), result, tolerance),
  };
}

/** With exceptions, only those rows. */
export function selectDerivation(on: Selectable, derivation: Derivation): string {
  const { table, dialect } = on;
  const { result, compared, differs } = derivationTerms(on, derivation);
  const shown = identityOf({ table, key: [...columnsOf(derivation.formula), derivation.column] });
  return (
    `SELECT ${quotedColumns(table, shown, dialect).join(', ')}, ${result} AS calculated ` +
    `FROM ${quoteTable(table, dialect)} WHERE ${compared}${derivation.exceptions > 0 ? ` AND ${differs}` : ''}`
  );
}

/** With exceptions, only those rows. */
export function selectAggregation(on: Selectable, aggregation: Aggregation): string {
  const { table, dialect } = on;
  const { column, reference, summand, tolerance, exceptions } = aggregation;
  const { child, parent } = reference;
  const nameOf = (position: number): string => quotedColumns(child.table, [position], dialect, 'c')[0];
  const result = summand
    ? `COALESCE(SUM(${writeFormula(summand, nameOf, REAL_DIVISION)}), 0)`
    : `COUNT(${nameOf(child.key[0])})`;
  const shown = quotedColumns(table, identityOf({ table, key: [...parent.key, column] }), dialect, 'p').join(
    ', ',
  );
  const [stored] = quotedColumns(table, [column], dialect, 'p');
  return (
    `SELECT ${shown}, ${result} AS calculated FROM ${quoteTable(table, dialect)} p ` +
    `LEFT JOIN ${quoteTable(child.table, dialect)} c ON ${keysMatch(reference, dialect)} ` +
    `WHERE ${stored} ${on.hasBlanks(column) ? "<> ''" : 'IS NOT NULL'} GROUP BY ${shown}` +
    (exceptions > 0 ? ` HAVING ${isFar(stored, result, tolerance)}` : '')
  );
}

/** The stored value is multiplied so that unsigned columns may give a negative difference. */
function isFar(stored: string, result: string, tolerance: number): string {
  return `ABS(${stored} * 1.0 - (${result})) > ${Number(tolerance.toPrecision(4))} + ${RELATIVE_ERROR} * ABS(${stored})`;
}
